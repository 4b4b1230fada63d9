"""Whatever the text, a reader returns or raises a one-line InputError. SGL_FUZZ_ROUNDS makes the search longer."""

import os
import random
import re

import pytest

from sgl.errors import InputError
from tests.data.tables.samples import KINDS, offers, read, wide

ROUNDS = int(os.environ.get("SGL_FUZZ_ROUNDS", "4"))
PIECES = [
    *[
        "",
        " ",
        "\t",
        ",",
        ";",
        "\n",
        '"',
        "#",
        "%",
        "-",
        ".",
        "*",
        "/",
        "0",
        "13",
        "32",
        "366",
        "-99",
        "1e999",
        "٣",
        "²",
    ],
    *[
        "1988",
        "1988.5",
        "1988/89",
        "31.12.1988",
        "0000-00-00",
        "May-Jun 1988",
        "99999",
        "9" * 30,
        "1,2.3",
        "1 2",
        "nan",
    ],
    *["Year", "Month", "Day", "DOY", "WY", "Jan", "DJF", "LAT", "station", "Provisional", "cpt:T=", "cpt:row=Y"],
    *["-1", "1200", "1988-12/1989-02", "JJAS", "Mei", "Total", "Hora", "31-Jan", "M"],
]
KEYS = [
    *[{"column": "2"}, {"column": "0"}, {"column": ""}, {"table": 2}, {"where": {"1": "1988"}}, {"where": {}}],
    *[{"decimal": ","}, {"date_order": "ymd"}, {"first_year": 1950}, {"first_year": 9999}, {"missing": []}],
    *[{"stamps": "end"}, {"aggregate": "sum"}, {"flagged": "drop"}, {"water_year": "start"}],
    *[
        {"covers": "OND"},
        {"covers": "DJF", "water_year": "end"},
        {"trace": 0},
        {"units": "mm accumulated"},
        {"rain": True},
    ],
]


def damaged(text, rng):
    lines = text.splitlines()[: rng.choice([4, 8, 30, 120])]
    for _ in range(rng.randint(1, 3)):
        index = rng.choice([0, len(lines) - 1, rng.randrange(len(lines))])
        piece = rng.choice(PIECES)
        match rng.randrange(6):
            case 0:
                lines.insert(index + rng.randrange(2), rng.choice([piece, rng.choice(lines)]))
            case 1:
                lines[index] = lines[index][: rng.randint(0, len(lines[index]))]
            case 2:
                lines = lines[index:] if rng.random() < 0.5 else lines * 2
            case 3:
                lines[index] = with_piece(lines[index], rng.randrange(40), piece)
            case 4:
                place = rng.randrange(12)
                lines = [with_piece(line, place, piece) for line in lines]
            case 5:
                lines[index] += rng.choice(" ,\t") + piece
    return "\n".join(lines)


def with_piece(line, place, piece):
    parts = re.split(r"([\s,;=]+)", line)
    parts[place % len(parts)] = piece
    return "".join(parts)


def survives(text, keys):
    for attempt in (read, offers):
        try:
            attempt(text, **keys)
        except InputError as error:
            assert "\n" not in str(error)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_damaged_files(kind):
    text, keys, *_ = KINDS[kind]
    rng = random.Random(kind)
    for _ in range(ROUNDS):
        survives(damaged(text, rng), {**keys, **rng.choice(KEYS)} if rng.random() < 0.4 else keys)


@pytest.mark.parametrize("separator", [" ", ",", "."])
def test_a_lone_date_under_a_row_for_each_year(separator):
    survives(wide("{y}{m}", separator + "{}") + "31.12.1988\n", {})
