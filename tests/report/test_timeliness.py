"""The words on how recent an outlook is."""

import re

import pytest

from sgl.months import first_to_come
from sgl.report.timeliness import Period, held_back_by, late_notice, passed_notice


def period(first, last):
    return Period(lead=1, issued="2025-01", valid=first, valid_end=last)


@pytest.mark.parametrize(("today", "position"), [("2026-10", 0), ("2026-12", 2), ("2027-02", 2), ("2027-03", 0)])
def test_the_headline_is_for_the_first_period_that_has_not_begun(monkeypatch, today, position):
    monkeypatch.setattr("sgl.months.this_month", lambda: today)
    periods = [("2026-10", "2026-12"), ("2026-11", "2027-01"), ("2026-12", "2027-02")]
    assert first_to_come(*zip(*periods, strict=True)) == position


def test_a_period_has_passed_only_after_its_last_month(monkeypatch):
    monkeypatch.setattr("sgl.report.timeliness.this_month", lambda: "2026-03")
    over, running = period("2025-12", "2026-02"), period("2026-01", "2026-03")
    assert passed_notice([running]) is None
    assert passed_notice([over, running]) == "Part of this outlook has already passed: Dec 2025–Feb 2026."
    assert passed_notice([over]).startswith("This outlook's period has already passed")


@pytest.mark.parametrize(
    ("predictor", "target", "used", "end", "words"),
    [
        (("ersst", "2020-09"), "2020-10", "2020-09", None, "held back by ersst.*there is gpcp .GPCP. to Oct.*update"),
        (("ersst", "2020-11"), "2020-10", "2020-10", None, "held back by gpcp"),
        (("ersst", "2020-11"), "2020-11", "2020-05", None, "held back by gpcp .GPCP., with data to May 2020"),
        (("ncep-r1", "2026-02"), "2026-10", "2026-02", None, "held back by ncep-r1.*no longer updated"),
        (("ersst", "2020-11"), "2020-11", "2015-10", "2015-10", "cut at Oct 2015 by data.end"),
    ],
)
def test_what_holds_the_outlook_back_is_named(predictor, target, used, end, words):
    files = [
        {"role": "predictor", "source": predictor[0], "last_month": predictor[1]},
        {"role": "target", "source": "gpcp", "last_month": target},
    ]
    assert re.search(words, held_back_by(used, {"sources": files, "config": {"data": {"end": end}}}))


def test_a_late_target_is_named_and_holds_nothing_back():
    outlook = Period(lead=1, issued="2020-10", valid="2020-11", valid_end="2021-01", delay=4)
    assert "It ends in Jun 2020, 4 months before the month of issue" in late_notice([outlook])
    assert late_notice([period("2025-02", "2025-04")]) is None
    files = [
        {"role": "predictor", "source": "ersst", "last_month": "2020-10"},
        {"role": "target", "source": "gpcp", "last_month": "2020-06"},
    ]
    words = held_back_by("2020-10", {"sources": files, "config": {"data": {}}}, is_late=True)
    assert words.startswith("The predictors end in Oct 2020.")
