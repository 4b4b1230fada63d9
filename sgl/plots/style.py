"""The look that all figures share."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import xarray as xr
from matplotlib.figure import Figure

from sgl.errors import InputError
from sgl.files import replacing
from sgl.months import month_label, months_of, season_label
from sgl.plots.fonts import fallback_fonts
from sgl.quantities import Quantity
from sgl.targets.metadata import Metadata

TARGET_BLUE = "#0057e7"
OUR_COLOUR = "#d55e00"
RIVAL = "cca"  # the baseline that a region's figures show beside our model
CCA_COLOUR = "#0072b2"
TERCILE_TITLES = {"below": "Below normal", "normal": "Near normal", "above": "Above normal"}
PRINT_DPI = 220
SCREEN_DPI = 110
QUICK_PNG = {"compress_level": 3}  # the default takes half as long again, for a file that is a tenth smaller
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # or each pass of the layout searches for a place for each title
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}


class StyledFigure(Figure):
    """A Figure that keeps our style without changing the user's own settings."""

    def draw(self, renderer: Any) -> None:
        with mpl.rc_context(STYLE), fallback_fonts(self):  # ticks are made only now
            super().draw(renderer)

    def get_tightbbox(self, *args: Any, **kwargs: Any) -> Any:
        with fallback_fonts(self):  # it measures the texts again
            return super().get_tightbbox(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        """A notebook shows a plain Figure only once pyplot has been used."""
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=SCREEN_DPI)
        return picture.getvalue()


@contextmanager
def drawing(title: str, size: tuple[float, float], simulated: bool) -> Iterator[Figure]:
    """A new figure under a heading. What is added within the block takes our style."""
    heading = f"SIMULATED DATA · {title}" if simulated else title
    with mpl.rc_context(STYLE):
        figure = StyledFigure(figsize=size, layout="constrained")
        figure.set_label(heading)
        figure.suptitle(literal(heading), x=0.01, ha="left", fontsize=11.5, fontweight="bold", wrap=True)
        yield figure


def save(figure: Figure, path: str) -> None:
    """As a PNG that carries its heading, and so any label of simulated data."""
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=PRINT_DPI, metadata={"Title": figure.get_label()}, pil_kwargs=QUICK_PNG)


def literal(text: str) -> str:
    """A user's text, safe from being read as mathematics."""
    return text.replace("$", r"\$")


def outlook_period(at_lead: xr.Dataset) -> str:
    """As "Jan–Mar 2017"."""
    first, last = (month_label(int(months_of(at_lead[f"outlook_{name}"]))) for name in ("valid", "valid_end"))
    return season_label(first, last)


def quantity_of(at_lead: xr.Dataset, metadata: Metadata) -> Quantity:
    return Quantity.of(metadata.units, float(at_lead["outlook_to_mm"]), float(at_lead["outlook_normal"]))


def is_of_region(results: Any) -> bool:
    return isinstance(results, xr.Dataset) and "predictor_lat" in results.coords


def metadata_of(results: xr.Dataset, needed: str, made_by: str) -> Metadata:
    """What a single series' `results` are about, provided that they hold the variable that a figure needs."""
    if is_of_region(results):
        raise InputError(
            "This figure is for a single series. For a field or stations, use outlook_map, skill_map, reliability "
            "or forecast_maps."
        )
    return checked_metadata(results, needed, made_by)


def region_metadata(results: xr.Dataset, needed: str, for_series: str) -> Metadata:
    """The same for a region. `for_series` names the figure that a single series has instead."""
    if isinstance(results, xr.Dataset) and "msess" in results.variables and not is_of_region(results):
        raise InputError(f"This figure is for a field or stations. For a single series, use {for_series}.")
    return checked_metadata(results, needed, "sgl.predict")


def checked_metadata(results: xr.Dataset, needed: str, made_by: str) -> Metadata:
    if not isinstance(results, xr.Dataset) or needed not in results.variables or "target" not in results.attrs:
        raise InputError(f"This figure needs a result with {needed!r} in it. Pass it what {made_by} returns.")
    return Metadata.of(results)
