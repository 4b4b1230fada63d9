"""The intervals of skill, and the verdict that rests on them."""

import re

import numpy as np
import pytest
from scipy.signal import lfilter

from sgl.forecast.verification.intervals import correlation_with_bound, msess_interval
from sgl.forecast.verification.verdict import skill_in_words


@pytest.mark.parametrize(
    ("of_signal", "of_noise", "skill", "months"),
    [(0.8, 0.8, 0.5, 12), (0.95, 0.9, 0.5, 12), (0.9, 0.3, 0.2, 12), (0.9, 0.7, 0.4, 3)],
)
def test_the_intervals_of_skill_cover_the_truth_despite_persistence(of_signal, of_noise, skill, months):
    rng = np.random.default_rng(6)

    def records(memory, variance):
        series = lfilter([np.sqrt(variance * (1 - memory**2))], [1, -memory], rng.standard_normal((1500, 480)), axis=1)
        return series[:, 120:][:, np.arange(360) % 12 < months]

    signal, noise = records(of_signal, skill).T, records(of_noise, 1 - skill).T
    low, high = msess_interval(noise**2, (signal + noise) ** 2, months)
    covered = (low < skill) & (skill < high)
    too_high = correlation_with_bound(signal, signal + noise, months)[1] > np.sqrt(skill)
    assert 0.93 <= np.mean(covered) <= 0.97
    assert 0.005 < np.mean(too_high) < 0.05


@pytest.mark.parametrize(
    ("low", "high", "correlation_low", "words"),
    [(-0.3, -0.1, 0.1, "No skill"), (-0.01, 0.3, 0.1, "told from zero \\("), (0.1, 0.3, -0.01, "only lessen")],
)
def test_verdicts(low, high, correlation_low, words):
    measured = {"msess": 0, "msess_low": low, "msess_high": high, "correlation": 0, "correlation_low": correlation_low}
    assert re.search(words, skill_in_words(measured | {"rpss": 0}))
