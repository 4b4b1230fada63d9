"""What the variables of a result mean, for their attributes."""

from sgl.forecast.verification.scores import SCORES

# A name stands for its forms with these, and with `_fixed` after it, too.
PREFIXES = ("outlook_", "season_", "analogue_", "region_")
IN_THE_TARGETS_UNITS = {
    "forecast": "mean of the forecast distribution",
    "observed": "observed mean of the months forecast",
    "normal": "climatology of the months forecast",
    "low": "lower end of the 80% interval",
    "high": "upper end of the 80% interval",
    "lower_tercile": "boundary of the lower tercile",
    "upper_tercile": "boundary of the upper tercile",
    "lowest_fifth": "value that one normal year in five stays under",
    "percentile": "percentile of the forecast distribution",
    "normal_percentile": "percentile of the climatology's distribution",
    "trigger_limit_now": "value that defines the event, in the outlook",
    "forecast_quantile": "quantile of the forecast distribution",
    "contribution": "how far the predictor moves the outlook from its normal",
    "own_contribution": "how far the target's own past moves the outlook from its normal",
    "from_gcms": "how far the dynamical models move the outlook from its normal",
    "from_predictors": "how far the observed predictors move the outlook from its normal",
    "from_own_past": "how far the target's own past moves the outlook from its normal",
    "rmse": SCORES["rmse"].long_name,
}
LONG_NAMES = {
    **IN_THE_TARGETS_UNITS,
    **{name: score.long_name for name, score in SCORES.items()},
    "p_below": "probability of the lower tercile",
    "p_normal": "probability of the middle tercile",
    "p_above": "probability of the upper tercile",
    "p_under": "probability of staying under the threshold",
    "p_lowest_fifth": "probability of the lowest fifth",
    "percent": "level of the percentile, in per cent",
    "trigger_chance": "probability of the event, in that year's hindcast of the outlook's season",
    "trigger_happened": "whether the event was observed: 1 or 0",
    "trigger_chance_now": "probability of the event, in the outlook",
    "year": "year in which the season starts",
    "dry": "whether the season is too dry for an outlook",
    "tied": "whether so many years have one value that the terciles tie, and have no probabilities",
    "closed": "whether the site has had no value in the year up to the month of issue",
    "delay": "months by which the target's record is behind the predictors, in the outlook and in the hindcasts",
    "to_mm": "factor from a value to the season's total in millimetres",
    "skilful": "whether hindcasts of this time of year have skill, with the false discovery rate controlled",
    "some_skill": "whether the hindcasts beat the climatology, though not by enough to prove it",
    "told": "whether the outlook is given in the words and the figures",
    "track_n": "number of hindcasts that gave the tercile a chance in the same band",
    "track_hits": "number of those hindcasts after which the tercile was observed",
    "track_years": "number of years in which those hindcasts were issued",
    "track_percent": "mean chance that those hindcasts gave, in per cent",
    "track_all_year": "whether the track record counts all times of year",
    "track_nearby": "whether the track record counts other cells or stations too",
    "band": "lowest probability of the band, in per cent",
    "likeness": "likeness of the climate at that issue to the outlook's, from -1 to 1",
    "analogue_tercile": "tercile that followed: 0 below, 1 near and 2 above the normal of its time",
    "p_value": "one-sided p-value of the rank correlation of hindcasts of this time of year",
    "reliability_count": "number of hindcasts in the bin of probability",
    "reliability_forecast": "mean forecast probability in the bin",
    "reliability_observed": "observed frequency in the bin",
    "max_gap": "largest duality gap of the sparse term's fits, relative to the squared outcomes",
    "uncertified": "number of fits that missed the tolerance and were left out",
    "inputs": "what the outlook was made from",
    "by_model_starts": "whether the outlook is judged only by the times of year that have dynamical models",
    "gcm_anomaly": "the model's own forecast for the outlook, in its own standard deviations",
    "gcm_correlation": "correlation of the model's own hindcasts with the observations, at this time of year",
    "gcm_n": "number of the model's hindcasts in that correlation",
    "gcm_fault": "why the model is left out of the outlook",
    "lead": "months from the last month of data to the first month forecast",
    "issued": "last month of data",
    "trained": "last month of data that the model was trained on",
    "valid": "first month forecast",
    "valid_end": "last month forecast",
    "month": "calendar month in which the season starts, pooled with its neighbours",
}


def plain_name(name: str) -> str:
    """The key of a variable in the tables above."""
    if name in LONG_NAMES:
        return name
    for prefix in PREFIXES:
        name = name.removeprefix(prefix)
    return name.removesuffix("_fixed")
