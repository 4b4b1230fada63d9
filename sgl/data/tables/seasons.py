"""Dates for the values of seasons in a table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.month_names import named_season
from sgl.data.tables.samples import Samples
from sgl.data.time.seasons import Spans, starts_in
from sgl.guesses import guess
from sgl.season import Season


def seasons_of_years(years: np.ndarray, options: Target, where: str) -> tuple[np.ndarray, Spans]:
    """The date of the middle month of the season that `covers` names, in each of these years, and its months."""
    season = Season.parse(str(options.covers))
    starts = starts_in(years, season, options.water_year, where)
    middle_years, middles = np.divmod(starts + season.to_middle, 12)
    return np.stack([middle_years, middles + 1, np.ones_like(years)], axis=1), Spans.around(starts, season)


def with_seasons(samples: Samples, labels: Sequence[str], options: Target, where: str) -> Samples:
    """`labels` are such as DJF, and the samples are dated by their middle months in the year of their row."""
    seasons = [season for label in labels if (season := named_season(label))]
    years, months, days = samples.dates.T
    to_middle = np.array([season.to_middle for season in seasons])
    starts = 12 * years + months - 1 - to_middle
    read = {Season.parse(options.covers)} & set(seasons) if options.covers else set(seasons)
    keys = samples.keys
    if len(read) == 1 and "water_year" not in keys:
        (season,) = read
        if options.water_year:
            is_read = np.array([one == season for one in seasons])
            starts[is_read] = starts_in(years[is_read], season, options.water_year, where)
            keys += ("water_year",)
        elif season.crosses_new_year:
            guess(
                f"{where}: {season} is taken to be named after the year of its middle month. If not, set water_year:."
            )
    years, months = np.divmod(starts + to_middle, 12)
    spans = Spans(starts, np.array([season.length for season in seasons]))
    return replace(samples, dates=np.stack([years, months + 1, days], axis=1), spans=spans, keys=keys)
