"""One spelling for all the ways in which a name may be typed."""

from sgl.geo.labels import unaccented

# Letters that Unicode does not take apart, and marks that people leave out.
PLAIN_LETTERS = (
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "ħ": "h", "æ": "ae", "œ": "oe", "þ": "th"}
    | dict.fromkeys("'’‘ʻʼ`.“”\"", "")
    | dict.fromkeys("-–,()", " ")
)
LEAST_LIKENESS = 0.8  # of a misspelt name to the one that is suggested
SHORT_WORDS = {"saint": "st", "sainte": "ste", "and": "&"}


def plain_text(text: str) -> str:
    """Without case, accents or punctuation."""
    text = text.casefold()
    if not text.isascii():
        text = unaccented(text)
    for letter, plain in PLAIN_LETTERS.items():  # on a whole table of towns, str.translate is slower
        text = text.replace(letter, plain)
    return text


def folded(text: str) -> str:
    """The words of the `plain_text`, without "the", and with one spelling of those that may be shortened."""
    return " ".join(SHORT_WORDS.get(word, word) for word in plain_text(text).split() if word != "the")


def spellings(word: str) -> list[str]:
    """The plain words that are folded to this one."""
    return [word, *(long for long, short in SHORT_WORDS.items() if short == word)]
