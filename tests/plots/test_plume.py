"""A single series' outlook as a figure."""

import numpy as np
import pytest

import sgl

pytestmark = pytest.mark.slow


def test_the_figure_shows_the_outlooks_own_numbers():
    planet = sgl.simulated_planet(start=1996, resolution=30)[["air"]]
    rain = (np.exp(planet["air"].sel(lat=0, lon=0, drop=True) / 4) / 300).rename("rain").assign_attrs(units="mm/day")
    results = sgl.predict(planet, rain, leads=[1, 2], season=3, refit_years=20)
    plume, bars = sgl.plots.outlook(results).axes
    past, ahead = (line.get_ydata() for line in plume.lines[:2])
    days = np.array([30 + 31 + 31, 31 + 31 + 28.25])  # from November, and from December
    assert ahead == pytest.approx(days * (results["outlook_forecast"] - results["outlook_normal"]).values)
    normal = results["forecast"].sel(model="climatology", lead=1, issued="2015-07-01")
    assert past[-1] == pytest.approx(92 * float(rain[-3:].mean() - normal), rel=1e-4)
    chances = results[["outlook_p_below", "outlook_p_normal", "outlook_p_above"]].to_array().T.values.ravel()
    assert [bar.get_width() for bar in bars.patches] == pytest.approx(chances)
