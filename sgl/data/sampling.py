"""How fine the data behind a monthly mean were. Without that, a mean in millimetres could be a day's or a month's."""

SAMPLES_PER_DAY = "samples_per_day"  # the attribute that says so
DAYS_IN_MEAN_MONTH = 365.25 / 12


def samples_per_day(samples_per_month: float) -> float:
    rate = float(samples_per_month / DAYS_IN_MEAN_MONTH)
    return float(round(rate)) if rate > 2 / 3 else rate  # a month may lack a third of its days
