"""The figures of a page: their captions, and their bytes in a size that can be mailed."""

import base64
import io
import math
from pathlib import Path
from typing import NamedTuple, cast

from PIL import Image

WIDEST_PIXELS = 1500

CAPTIONS = {
    "support_map.png": "Each cell's largest absolute coefficient. Neighbouring cells carry nearly the same "
    "information, so read regions and not single cells.",
    "variable_maps.png": "Signed coefficients between standardised anomalies, for each variable.",
    "cv_error.png": "Error on the second half of the record along each τ's path. The star marks the chosen fit.",
    "stability_map.png": "How often each cell is chosen when half of the years are left out.",
    "forecast/outlook.png": "Above, the recent past and the outlook as departures from normal. Below, the chance that "
    "each period falls in the lowest, the middle or the highest third of what is usual.",
    "forecast/skill.png": "Hindcast skill against a climatology that follows the trend: 0 is no better, 1 is perfect. "
    "Below, the same by time of year.",
    "forecast/hindcasts.png": "Each hindcast uses only what was known in the month in which it was issued.",
    "forecast/reliability.png": "On the diagonal, events happened as often as they were forecast.",
    "forecast/support_maps.png": "The state of the climate that goes with a high forecast at this time of year, beside "
    "its state now. Where the colours agree, they raise the forecast. It shows association, not cause.",
    "forecast/stability_maps.png": "How often a sparse fit alone chooses each cell in half of the years. "
    "These few cells carry most of the signal. Neighbours share their count.",
}
REGION_CAPTIONS = {
    "forecast/outlook_map.png": "The most likely tercile, shaded by its probability from 40% on. By chance alone each "
    "tercile has 33%.",
    "forecast/skill_map.png": "Hindcast skill over all seasons, beside that of canonical correlation analysis (CCA) on "
    "the same months. 0 is no better than the climatology, and 1 is perfect.",
    "forecast/support_maps.png": "The state of the climate that goes with an outlook like this one, beside its "
    "state now. It shows association, not cause.",
}


class Picture(NamedTuple):
    """`encoded` is a PNG in Base64, in short lines, since docutils refuses long ones."""

    encoded: str
    caption: str

    @classmethod
    def of(cls, folder: Path, name: str, is_region: bool) -> "Picture":
        with Image.open(folder / name) as full:
            shown = full.convert("RGB")
        shown = shown.reduce(math.ceil(shown.width / WIDEST_PIXELS))
        small = io.BytesIO()
        _with_few_colours(shown).save(small, "PNG")
        captions = CAPTIONS | REGION_CAPTIONS if is_region else CAPTIONS
        return cls(base64.encodebytes(small.getvalue()).decode(), captions[name])


def _with_few_colours(picture: Image.Image) -> Image.Image:
    """The fast method averages the paper with the lightest shades, so the paper is made white again."""
    few = picture.quantize(method=Image.Quantize.FASTOCTREE)
    palette = few.getpalette() or []
    paper = 3 * cast(int, few.getpixel((0, 0)))
    palette[paper : paper + 3] = (255, 255, 255)
    few.putpalette(palette)
    return few
