"""Words in the form in which they are compared."""

import unicodedata
from functools import lru_cache

# The same few cells are looked at again and again.
REMEMBERED_CELLS = 4096


@lru_cache(maxsize=REMEMBERED_CELLS)
def plain(text: str) -> str:
    """Lower case, with no accents."""
    decomposed = unicodedata.normalize("NFKD", text).casefold().replace("ı", "i")  # in Turkish its capital is I
    return "".join(character for character in decomposed if not unicodedata.combining(character)).strip()
