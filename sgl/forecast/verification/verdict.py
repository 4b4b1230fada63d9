"""What a lone site's scores say about its skill, as a decision and in words."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from sgl.forecast import OURS
from sgl.months import months_of

FEWEST_IN_SEASON = 60  # hindcasts: twenty years of three months
JUDGED = ("n", "msess", "msess_low", "msess_high", "correlation", "correlation_low", "rpss")
LEAST_SKILL = 0.02  # in MSESS. Forecasts of pure noise seldom reach it
ADVICE = " Use the climatology."
DRY = "No outlook: this is a dry season, in which too little rain falls to tell a wet year from a dry one."
TIED = "The terciles tie, so there is no lean: at this time of year many years have one value, such as no rain."
NO_CLIMATOLOGY = "No outlook: the record has too few values at this time of year to know what is normal."

Scores = Mapping[str, Any]


def is_judged_by_season(n: Any, season_n: Any) -> bool:
    """Whether a lone site has enough hindcasts of its outlook's time of year, and others beside them."""
    return bool(FEWEST_IN_SEASON <= season_n < n)


def is_skilful(scores: Scores) -> Any:
    # Even a ten-year climatology trails a steep trend, and MSESS alone would reward the removal of that bias.
    return (scores["msess_low"] > 0) & (scores["correlation_low"] > 0)


def has_any_skill(scores: Scores) -> Any:
    """Whether both the amounts and the odds beat the climatology, perhaps by luck. Tied terciles have no odds."""
    return (scores["msess"] >= LEAST_SKILL) & (scores["correlation"] > 0) & np.logical_not(scores["rpss"] <= 0)


def skill_word(skilful: Any, some_skill: Any, told: Any) -> str:
    """An outlook that the mask hides is told only that its skill is not proven."""
    return "proven" if skilful else "not proven" if not told else "some" if some_skill else "none"


def verdict(results: xr.Dataset, lead: int) -> str:
    """The judgement of a series' outlook, in words. One that is told never comes with advice to ignore it."""
    all_year, season = our_scores(results, lead)
    advice = "" if results["outlook_told"] else ADVICE
    if results["outlook_dry"]:
        words = DRY
    elif results["outlook_forecast"].isnull():
        words = NO_CLIMATOLOGY
    elif is_judged_by_season(all_year["n"], season["n"]):
        overall = "Over all seasons MSESS is {msess:.2f} ({msess_low:.2f} to {msess_high:.2f}).".format(**all_year)
        words = f"{skill_in_words(season, ' at this time of year', advice)} {overall}"
    else:
        words = skill_in_words(all_year, advice=advice)
    if results["outlook_tied"]:
        words = f"{TIED} {words}"
    if uncertified := int(results["uncertified"]):
        words += f" {uncertified} candidates missed fit.tol and were left out."
    return words


def skill_in_words(scores: Scores, when: str = "", advice: str = "") -> str:
    """One model's skill at one lead. `when` narrows it to a season, as " at this time of year"."""
    if np.isnan(scores["msess"]):  # as in a season that never varies
        return f"Skill cannot be measured{when}.{advice}"
    measured = f"MSESS {scores['msess']:.2f}, 95% interval {scores['msess_low']:.2f} to {scores['msess_high']:.2f}"
    correlation = f"correlation {scores['correlation']:.2f}"
    if is_skilful(scores):
        return f"The hindcasts beat the climatology{when} ({measured}; {correlation})."
    if scores["msess_high"] < 0:
        return f"No skill{when}: the hindcasts did worse than the climatology ({measured}).{advice}"
    if scores["msess_low"] > 0:
        return (
            f"Skill cannot be told from zero{when}: the hindcasts only lessen the climatology's bias "
            f"({measured}; {correlation})."
        )
    if has_any_skill(scores) and not advice:
        return f"There is some skill{when}, but it is not proven ({measured})."
    return f"Skill cannot be told from zero{when} ({measured}).{advice}"


def our_scores(results: xr.Dataset, lead: int) -> tuple[Scores, Scores]:
    """Over all seasons, and at the outlook's time of year."""
    month = (int(months_of(results["outlook_issued"])) + lead) % 12 + 1
    ours = results.sel(model=OURS, month=month)
    return {name: ours[name].values for name in JUDGED}, {name: ours[f"season_{name}"].values for name in JUDGED}
