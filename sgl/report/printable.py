"""Text for a terminal whose locale may have no Greek letters or degree signs."""

import locale
import sys

SPELLED_OUT = {
    "τ": "tau",
    "λ": "lambda",
    "×": "x",
    "·": "*",
    "‖": "|",
    "²": "^2",
    "°": "",
    "“": '"',
    "”": '"',
    "–": "-",
    "−": "-",
    "…": "...",
}


def printable(text: str) -> str:
    """As it is, if both the terminal and a log file can hold it. Otherwise in ASCII."""
    try:
        for encoding in (locale.getpreferredencoding(False), sys.stdout.encoding or "utf-8"):
            text.encode(encoding)
    except UnicodeEncodeError:
        return text.translate(str.maketrans(SPELLED_OUT)).encode("ascii", "backslashreplace").decode()
    return text
