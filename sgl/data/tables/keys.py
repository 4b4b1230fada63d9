"""Keys that have no effect on the file at hand."""

from sgl.config.targets import Target
from sgl.data.tables.samples import Samples
from sgl.errors import InputError
from sgl.guesses import guess

# The keys that only some layouts can honour, and why the others cannot.
LAYOUT_KEYS = {
    "column": "it holds a single series",
    "table": "it holds a single table",
    "where": "it has no rows to choose between",
    "water_year": "none of its years runs across New Year",
    "stamps": "its rows have no whole dates",
    "valid_range": "a table declares no valid range",
}
# A needless word on how dates are spelt changes no number, and working configs have them.
SPELLING_KEYS = ("date_order", "first_year")


def refuse_idle_keys(samples: Samples, options: Target, where: str) -> None:
    for key, reason in LAYOUT_KEYS.items():
        names_seasons = key == "water_year" and options.covers
        if getattr(options, key) is not None and key not in samples.keys and not names_seasons:
            raise idle_key(key, reason, where)
    for key in SPELLING_KEYS:
        if getattr(options, key) is not None and key not in samples.keys:
            guess(f"{where}: {key}: is not used, since the dates leave no doubt. Remove it.")


def idle_key(key: str, reason: str, where: str) -> InputError:
    return InputError(f"{where}: {key}: has no effect, since {reason}. Remove it.")
