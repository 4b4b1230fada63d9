"""The look that all figures share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from sgl.files import replacing

TARGET_BLUE = "#0057e7"
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "savefig.dpi": 220,
}


def literal(text: str) -> str:
    """A user's text, safe from being read as mathematics."""
    return text.replace("$", r"\$")


@contextmanager
def figure(path: str, title: str, size: tuple[float, float], simulated: bool) -> Iterator[Figure]:
    """A figure that is saved when the block ends."""
    with mpl.rc_context(STYLE):
        canvas = Figure(figsize=size, layout="constrained")
        heading = f"SIMULATED DATA · {title}" if simulated else title
        canvas.suptitle(literal(heading), x=0.01, ha="left", fontsize=11.5, fontweight="bold", wrap=True)
        yield canvas
        with replacing(path) as scratch:
            canvas.savefig(scratch, metadata={"Title": heading})
