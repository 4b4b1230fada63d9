"""One lead's triggers, as the page shows them."""

import math
from typing import Any

import numpy as np
import xarray as xr

from sgl.forecast.probability.thresholds import LOWEST_FIFTH
from sgl.forecast.verification.triggers import LEVELS, NO_CASE, Rate, chances_now, yearly_outcomes
from sgl.geo.labels import some_of
from sgl.quantities import Quantity

MOST_NAMED = 15
USUAL_LEVEL = 2  # among the levels: 40%, where a lean begins


def event_in_words(event: str, quantity: Quantity, attrs: dict[Any, Any]) -> str:
    """It follows the words "the chance of"."""
    if event == LOWEST_FIFTH:
        return f"a one-in-five {'dry' if attrs['rain'] else 'cold' if quantity.is_temperature else 'low'} year"
    side, _, fixed = event.partition("_")
    if side in ("below", "above"):
        against = "the normal of {}–{}".format(*attrs["base_period"]) if fixed else "normal"
        return f"{quantity.less if side == 'below' else quantity.more} than {against}"
    if event.endswith("mm"):
        return f"under {event.removesuffix('mm')} mm"
    return f"under {event} {attrs.get('units', '')}".rstrip()


def rate_in_words(rate: Rate, words: dict[str, Any]) -> np.ndarray:
    """A key for each rate. `words` gains what to show for each key: there are few different counts."""
    keys = rate.number * 1000 + rate.total
    for key, first in zip(*np.unique(keys, return_index=True), strict=True):
        count, total, _, low, high = (values.flat[first].item() for values in rate)
        interval = [round(100 * low), round(100 * high)] if total else None
        words[str(key)] = {"counts": f"{count} of {total}" if total else "none to count", "interval": interval}
    return keys


def triggers_at(
    at_lead: xr.Dataset, names: list[str], events: list[str], is_told: np.ndarray, noun: str | None
) -> dict[str, Any]:
    """Lists are on (site, event, level), as far as they go. A strip has a digit for each year's outcome."""
    outcomes = yearly_outcomes(at_lead)
    has_case = (outcomes != NO_CASE).any(axis=(0, 1, 2))
    outcomes = outcomes[..., has_case]
    chances = np.where(is_told[:, None], chances_now(at_lead), np.nan)
    fires = chances[:, :, None] >= LEVELS

    rates: dict[str, Any] = {}
    digits = (outcomes + ord("0")).astype(np.uint8)
    strips = [row.tobytes().decode() for row in digits.reshape(fires.size, -1 if has_case.any() else 0)]
    return {
        "years": at_lead["year"].to_numpy()[has_case].tolist(),
        "now": [list(map(_percent, of_site)) for of_site in chances],
        "fires": fires.astype(int).tolist(),
        "strips": np.reshape(strips, fires.shape).tolist(),
        "caught": rate_in_words(Rate.of("hit_rate", outcomes), rates).tolist(),
        "false": rate_in_words(Rate.of("false_alarm_ratio", outcomes), rates).tolist(),
        "rates": rates,
        "firing": [
            [
                _firing(event, chances[:, column], fires[:, column, level], names, noun)
                for column, event in enumerate(events)
            ]
            for level in range(len(LEVELS))
        ],
    }


def _percent(chance: float) -> float | None:
    """Whole, unless that would round it up to a level: a trigger at 40% must not seem to stay quiet at 40%."""
    if np.isnan(chance):
        return None
    whole = round(100 * chance)
    return math.floor(1000 * chance) / 10 if whole / 100 in LEVELS[chance < LEVELS] else whole


def _firing(event: str, chances: np.ndarray, fires: np.ndarray, names: list[str], noun: str | None) -> str:
    """Where an event's trigger fires now. A series has no `noun`."""
    what = event[0].upper() + event[1:]
    if np.isnan(chances).all():
        return f"{what}: no chance is given."
    if not noun:
        return f"{what}: {'fires' if fires[0] else 'does not fire'}, at a chance of {_percent(chances[0])}%."
    n_without = int(np.isnan(chances).sum())
    without = f" No chance is given for {n_without:,} more." if n_without else ""
    if not fires.any():
        return f"{what}: fires for no {noun}.{without}"
    highest_first = [names[site] for site in np.argsort(-chances, kind="stable") if fires[site]]
    named = some_of(highest_first, MOST_NAMED)
    return f"{what}: fires for {len(highest_first):,} of {len(names) - n_without:,} ({named}).{without}"
