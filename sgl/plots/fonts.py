"""System fonts for the characters that a figure's own font lacks, such as those of a name in Chinese."""

import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

# matplotlib warns of each glyph at each drawing.
GLYPH_WARNINGS = r"Glyph \d+ .*missing from|Matplotlib currently does not support \w+ natively"
# It claims every character, and draws a box for each.
PLACEHOLDER_FAMILY = "Last Resort"
RIGHT_TO_LEFT_CLASSES = ("R", "AL")
LAYS_OUT_RIGHT_TO_LEFT = mpl.__version_info__ >= (3, 11)

_already_said: set[str] = set()


@contextmanager
def fallback_fonts(figure: Figure) -> Iterator[None]:
    """Give each text the fonts that it needs, for a drawing within the block. What cannot be drawn is said once."""
    lost: set[str] = set()
    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            lost |= _add_fonts(text)
            _warn_if_reversed(text.get_text())
    if not lost:
        yield
        return

    if unsaid := lost - _already_said:
        _already_said.update(unsaid)
        warnings.warn(
            f"No installed font has the characters {''.join(sorted(unsaid))}, so figures show boxes for them. "
            "Install one that does, such as Noto Sans for that script, and draw them again.",
            stacklevel=1,
        )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", GLYPH_WARNINGS)
        yield


def _add_fonts(text: Text) -> set[str]:
    """Extend the text's list of families. Returns the characters that no font has."""
    families = list(text.get_fontfamily())
    missing = set(text.get_text()) - {"\n"}
    for family in families:
        missing -= _drawn_by(family, text, missing)
    if not missing:
        return missing

    for family in _families_with(frozenset(missing)):
        if found := _drawn_by(family, text, missing):
            families.append(family)
            missing -= found
        if not missing:
            break
    text.set_fontfamily(families)
    return missing


def _drawn_by(family: str, text: Text, characters: set[str]) -> set[str]:
    """Those of the characters that the family has in the text's own weight and slant."""
    properties: FontProperties = text.get_fontproperties().copy()
    properties.set_family(family)
    font = font_manager.get_font(font_manager.findfont(properties))
    return {character for character in characters if font.get_char_index(ord(character))}


@cache
def _families_with(characters: frozenset[str]) -> list[str]:
    """The families that have any of the characters: first those with most, and of these the sans-serif ones."""
    # matplotlib's list of fonts is cached, and lacks any that were installed since.
    known = {entry.fname for entry in fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - known):
        if _count_in(path, characters):
            with suppress(OSError, RuntimeError):  # as for a font of bitmaps
                fontManager.addfont(path)

    by_file = {path: _count_in(path, characters) for path in {entry.fname for entry in fontManager.ttflist}}
    counts = {
        entry.name: by_file[entry.fname]
        for entry in fontManager.ttflist
        if by_file[entry.fname] and not entry.name.startswith(PLACEHOLDER_FAMILY)
    }
    return sorted(counts, key=lambda name: (-counts[name], "Sans" not in name, "Mono" in name, name))


def _count_in(path: str, characters: frozenset[str]) -> int:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):  # damaged, or removed since it was listed
        return 0
    return sum(font.get_char_index(ord(character)) != 0 for character in characters)


def _warn_if_reversed(text: str) -> None:
    message = "This matplotlib draws Arabic and Hebrew from left to right, and unjoined. Upgrade it to 3.11 or newer."
    if LAYS_OUT_RIGHT_TO_LEFT or message in _already_said:
        return
    if any(unicodedata.bidirectional(character) in RIGHT_TO_LEFT_CLASSES for character in text):
        _already_said.add(message)
        warnings.warn(message, stacklevel=1)
