"""A progress bar for long calls, shown where someone is watching."""

import sys
from importlib.util import find_spec

from tqdm import tqdm


def progress_bar(total: int, title: str, unit: str, show: bool | None) -> tqdm:
    """With `show` left as None, the bar is drawn in a terminal or a notebook, and kept out of logs and pipes."""
    in_notebook = "ipykernel" in sys.modules
    if show is None:
        show = in_notebook or (sys.stderr is not None and sys.stderr.isatty())
    if show and in_notebook and find_spec("ipywidgets"):
        from tqdm.notebook import tqdm as widget  # noqa: PLC0415 (it imports IPython)

        return widget(total=total, desc=title, unit=unit)
    return tqdm(total=total, desc=title, unit=unit, disable=not show)
