import numpy as np
import pytest

from sgl.data.time.stamps import Stamps, samples_needed
from sgl.errors import InputError
from sgl.months import month_number


@pytest.mark.parametrize(
    ("label", "step_in_days", "needed"),
    [("1985-01", 1, 21), ("1985-02", 1, 19), ("1988-02", 1, 20), ("1985-04", 1, 20), ("1985-04", 0.25, 80)],
)
def test_a_month_needs_two_thirds_of_its_samples(label, step_in_days, needed):
    days = np.arange(0, 10, step_in_days)
    stamps = Stamps.of_dates(np.full(len(days), month_number(label)), days)
    assert set(samples_needed(stamps, "a.nc", "")) == {needed}


def test_monthly_data_may_not_have_two_days_in_one_month():
    months = month_number("1985-01") + np.array([0, 1, 2, 3, 3])
    stamps = Stamps.of_dates(months, np.array([0, 0, 0, 0, 14]))
    with pytest.raises(InputError, match="a.nc repeats dates in 1985-04. Mend it."):
        samples_needed(stamps, "a.nc", "Mend it.")
