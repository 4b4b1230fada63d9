"""One spelling for all the ways in which a name may be typed."""

from sgl.geo.labels import unaccented

# Letters that Unicode does not take apart, and marks that people leave out.
PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "ħ": "h", "æ": "ae", "œ": "oe", "þ": "th"}
    | dict.fromkeys("'’‘ʻʼ`.“”\"", "")
    | dict.fromkeys("-–,()", " ")
)
LEAST_LIKENESS = 0.8  # of a misspelt name to the one that is suggested
SHORT_WORDS = {"saint": "st", "sainte": "ste", "and": "&"}


def plain_words(text: str) -> list[str]:
    """Without case, accents or punctuation."""
    text = text.casefold()
    if not text.isascii():
        text = unaccented(text)
    return text.translate(PLAIN_LETTERS).split()


def folded(text: str) -> str:
    """The `plain_words`, without "the", and with one spelling of those that may be shortened."""
    return " ".join(SHORT_WORDS.get(word, word) for word in plain_words(text) if word != "the")


def spellings(word: str) -> list[str]:
    """The plain words that are folded to this one."""
    return [word, *(long for long, short in SHORT_WORDS.items() if short == word)]
