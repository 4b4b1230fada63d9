"""Dates for the values of seasons in a table."""

from collections.abc import Sequence

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.month_names import named_season
from sgl.data.time.seasons import Spans, starts_in
from sgl.guesses import guess
from sgl.season import Season


def seasons_of_years(years: np.ndarray, options: Target, where: str) -> tuple[np.ndarray, Spans]:
    """The date of the middle month of the season that `covers` names, in each of these years, and its months."""
    season = Season.parse(str(options.covers))
    starts = starts_in(years, season, options.water_year, where)
    middle_years, middles = np.divmod(starts + season.to_middle, 12)
    return np.stack([middle_years, middles + 1, np.ones_like(years)], axis=1), Spans.around(starts, season)


def spans_of_labels(labels: Sequence[str], dates: np.ndarray, options: Target, where: str) -> Spans:
    """`labels` are such as DJF, and `dates` are those of their middle months."""
    seasons = [season for label in labels if (season := named_season(label))]
    read = {Season.parse(options.covers)} if options.covers else set(seasons)
    if len(read) == 1 and (season := read.pop()).crosses_new_year and season in seasons:
        guess(f"{where}: {season} is taken to be named after the year of its middle month.")
    middles = 12 * dates[:, 0] + dates[:, 1] - 1
    return Spans(middles - [season.to_middle for season in seasons], np.array([season.length for season in seasons]))
