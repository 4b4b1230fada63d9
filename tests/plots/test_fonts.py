"""Names in any script. The tests bring their own font, so they do not depend on what the machine has."""

import io
import warnings
from pathlib import Path

import matplotlib as mpl
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

from sgl.plots import fonts
from sgl.plots.style import drawing

NAME = "北京"


@pytest.fixture(autouse=True)
def system_fonts(monkeypatch):
    """The files that the system offers. At first there are none, and matplotlib knows only its own."""
    own = [entry for entry in font_manager.fontManager.ttflist if entry.fname.startswith(mpl.get_data_path())]
    files = []
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: files)
    monkeypatch.setattr(fonts, "_already_said", set())
    fonts._families_with.cache_clear()
    yield files
    fonts._families_with.cache_clear()


def font_of_triangles(family, characters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 800))
    pen.lineTo((1000, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "triangle"], pen.glyph())

    builder = FontBuilder(1000)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(dict.fromkeys(map(ord, characters), "triangle"))
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": family, "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    path = Path(f"{family}.ttf").resolve()
    builder.save(path)
    return str(path)


def draw(name):
    """The families of an axis label, and all warnings, once a figure with this name has been saved twice."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        with drawing(f"{name}: τ", (3, 2), simulated=False) as figure:
            label = figure.subplots().set_ylabel(name)
        figure.savefig(io.BytesIO())
        figure.savefig(io.BytesIO(), bbox_inches="tight")
    return label.get_fontfamily(), [str(one.message) for one in caught if one.category is UserWarning]


def test_fonts_installed_after_matplotlibs_cache_are_used(system_fonts):
    Path("damaged.ttf").write_bytes(b"no font")
    system_fonts += ["damaged.ttf", font_of_triangles("First", "北"), font_of_triangles("Second", "京")]
    assert draw(NAME) == (["sans-serif", "First", "Second"], [])
    assert mpl.rcParams["font.family"] == ["sans-serif"]


def test_without_a_font_it_is_said_once():
    _, said = draw(NAME)
    assert len(said) == 1
    assert said[0].startswith("No installed font has the characters 京北")
    assert draw(NAME)[1] == []


def test_other_text_keeps_its_font():
    assert draw("São Paulo\n°C") == (["sans-serif"], [])


@pytest.mark.slow
@pytest.mark.parametrize("is_laid_out", [True, False])
def test_arabic_is_drawn_or_else_said_to_be_reversed(monkeypatch, is_laid_out):
    monkeypatch.setattr(fonts, "LAYS_OUT_RIGHT_TO_LEFT", is_laid_out)
    _, said = draw("القاهرة")
    assert ["left to right" in message for message in said] == ([] if is_laid_out else [True])
