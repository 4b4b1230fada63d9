"""The colour or the mark that each site gets on a map of the outlook, in a figure and on the page alike."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.forecast.probability.terciles import LEAST_LEAN, likeliest_tercile
from sgl.forecast.tables import OUTLOOK
from sgl.plots.positions import SitePositions

# For each tercile, from the palest to the darkest.
GREYS = ["#bdbdbd", "#969696"]
BROWNS = ["#f5de7a", "#e8b63f", "#cf8033", "#a5501e", "#6b300b"]
GREENS = ["#b7e4a5", "#82cc7c", "#44a95c", "#1a7f44", "#00502a"]
BLUES = ["#b3d5f0", "#80b7e3", "#4890cf", "#2062b0", "#0b3578"]
REDS = ["#fcbb9c", "#fb8d68", "#ee5438", "#c4201c", "#7d0812"]
RAIN_SHADES = (BROWNS, GREYS, GREENS)
OTHER_SHADES = (BLUES, GREYS, REDS)
Shades = tuple[list[str], ...]
# Each shade begins at one of these percentages. Near normal is seldom more likely than its last shade.
STEPS = (40, 45, 50, 60, 70)


class Mask(NamedTuple):
    """How sites without a value are shown: cells with a hatch, and stations with a marker of a relative area."""

    label: str
    colour: str
    ink: str
    hatch: str
    marker: str
    area: float


NO_SKILL = Mask("No skill: expect the usual odds", "white", "#8c8c8c", "////", "D", 0.35)
NO_LEAN = Mask("No clear lean: all under 40%", "white", "#8c8c8c", "", "o", 0.35)
DRY = Mask("Dry season: no outlook", "#f6d5e8", "#b5558c", "\\\\\\", "s", 0.5)
TIED = Mask("Terciles tie: no lean", "#e6dcf2", "#7b5ea7", "--", "v", 0.5)
CLOSED = Mask("No value for a year: no skill claimed", "white", "#444444", "xxx", "P", 0.4)
NO_DATA = Mask("No data", "#e9eef2", "#8c8c8c", "", "X", 0.3)
PROVEN = Mask("Skill is proven at this time of year", "none", "black", "..", ".", 0.3)
PROVEN_STATION = PROVEN._replace(colour="white", area=0.6)  # which shows on the darkest dot too


class SiteOutlooks(NamedTuple):
    """One lead, with a value for each site. A site either `leans`, or is under just one of the `masks`.

    Either may be stippled as `proven`.
    """

    tercile: np.ndarray
    chance: np.ndarray
    leans: np.ndarray
    masks: dict[Mask, np.ndarray]
    proven: np.ndarray

    @classmethod
    def of(cls, at_lead: xr.Dataset, sites: SitePositions) -> "SiteOutlooks":
        tercile, chance = map(np.ravel, likeliest_tercile(at_lead.transpose(..., *sites.dims), OUTLOOK))

        def flag(name: str) -> np.ndarray:
            return sites.flat(at_lead[name]).astype(bool)

        is_hidden = ~flag("outlook_told")
        is_even = chance < LEAST_LEAN
        # The first reason that holds is the one that is shown.
        reasons = {
            DRY: flag("outlook_dry"),
            TIED: flag("outlook_tied"),
            NO_DATA: np.isnan(chance),
            CLOSED: flag("outlook_closed") & (is_hidden | is_even),
            NO_SKILL: is_hidden,
            NO_LEAN: is_even,
        }
        first_reason = np.select(list(reasons.values()), list(range(len(reasons))), -1)
        masks = {mask: first_reason == position for position, mask in enumerate(reasons)}
        masks[NO_DATA] &= ~sites.is_abroad
        # Under the mask all that is coloured is proven, and dots would add nothing.
        proven = flag("skilful") & np.isfinite(chance) & ("mask" not in at_lead.attrs)
        return cls(tercile, chance, first_reason < 0, masks, proven)

    def colours(self, shades: Shades) -> np.ndarray:
        """The shade of each site's likeliest tercile, whether or not it leans."""
        n_shades = np.array([len(of_tercile) for of_tercile in shades])
        first_shade = np.cumsum(n_shades) - n_shades
        step = np.digitize(100 * self.chance, STEPS[1:])
        return np.concatenate(shades)[first_shade[self.tercile] + np.minimum(step, n_shades[self.tercile] - 1)]
