"""Months as whole numbers, 12·year + month − 1, which mean the same in every calendar."""

from collections.abc import Iterable


def month_number(label: str) -> int:
    year, month = label.split("-")
    return 12 * int(year) + int(month) - 1


def month_label(number: int) -> str:
    return f"{number // 12:04d}-{number % 12 + 1:02d}"


def list_months(numbers: Iterable[int]) -> str:
    labels = [month_label(number) for number in numbers]
    return ", ".join(labels[:3]) + (f" and {len(labels) - 3} more" if len(labels) > 3 else "")
