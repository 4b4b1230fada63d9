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


def folded(text: str) -> str:
    """The text without case, accents, punctuation or "the"."""
    text = text.casefold()
    if not text.isascii():
        text = unaccented(text)
    if text.isalpha() and text.isascii():  # most names, which need nothing more
        return text
    return " ".join(SHORT_WORDS.get(word, word) for word in text.translate(PLAIN_LETTERS).split() if word != "the")
