"""A row of outlook.csv in words. Files of format 1 may lack the later columns."""

from collections.abc import Mapping, Sequence

from sgl.quantities import decimals_for

MOST_PARTS = 4
Row = Mapping[str, str]


def describe_outlook(
    row: Row, units: str | None, contributions: Sequence[Row], base_period: Sequence[int] | None
) -> str:
    """`contributions` are the rows of contributions.csv at this lead."""
    season = row["valid"] if row["valid"] == row["valid_end"] else f"{row['valid']} to {row['valid_end']}"
    heading = f"{season} (lead {row['lead']}, issued {row['issued']})"
    if not row["forecast"]:
        return f"{heading}: {row['verdict']}"

    # Rain is told as the season's total.
    scale = float(row.get("to_mm") or 1)
    suffix = " mm in all" if row.get("to_mm") else f" {units or ''}".rstrip()
    decimals = decimals_for(scale * (float(row["high"]) - float(row["low"])))

    def amount(text: str, sign: str = "") -> str:
        return f"{scale * float(text):{sign}z.{decimals}f}"

    sentences = [
        f"{heading}: {amount(row['forecast'])}{suffix}, 80% interval {amount(row['low'])} to {amount(row['high'])}; "
        f"below, near, above normal {_terciles(row)}."
    ]
    if base_period and row.get("p_below_fixed"):
        sentences.append(f"Against {base_period[0]} to {base_period[1]}: {_terciles(row, '_fixed')}.")
    for column in row:
        if column.startswith("p_under_"):
            threshold = column.removeprefix("p_under_")
            named = threshold.replace("mm", " mm in all") if threshold.endswith("mm") else f"{threshold} {units or ''}"
            sentences.append(f"Under {named.strip()}: {float(row[column]):.0%}.")
    sentences.append(row["verdict"])

    largest = sorted(contributions, key=lambda part: -abs(float(part["contribution"])))[:MOST_PARTS]
    amounts = {part["predictor"]: amount(part["contribution"], "+") for part in largest}
    if parts := [f"{name} {text}" for name, text in amounts.items() if float(text)]:
        sentences.append(f"The normal is {amount(row['normal'])}, and is moved by {', '.join(parts)}.")
    return " ".join(sentences)


def _terciles(row: Row, suffix: str = "") -> str:
    return ", ".join(f"{float(row[f'p_{name}{suffix}']):.0%}" for name in ("below", "normal", "above"))
