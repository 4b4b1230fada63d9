"""Reading text in any encoding."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

from sgl.errors import InputError

GZIP_SIGNATURE = b"\x1f\x8b"
WESTERN = "cp1252"
LATIN_PAGES = (WESTERN, "cp1250", "cp1254")
# Those of Windows for other scripts, and that of Unix for Japan.
OTHER_PAGES = (
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "cp949",
    "gb18030",
    "big5hkscs",
    "euc_jis_2004",
)

# In UTF-16 every other byte of a digit or a Latin letter is zero. In UTF-8 and the code pages, none is.
_UTF16_ZERO_SHARE = 0.25
_BYTE_ORDER_MARK = "\ufeff"
# Zeros, and the end-of-file character of DOS.
_END_PADDING = "\0\x1a"
_NOT_WESTERN = re.compile(
    r"""
      [^\0-\x7f\xa0àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ°ºªµ²³±·«»‘’“”–—…´†‡€£©®§]     # a rare letter or sign
    | [^\0-\x7f\xa0]{3}                                                       # accents come one or two at a time,
    | (?<![a-z]) [^\0-\x7f\xa0]{2} (?![a-z])                                  # and within words
    """,
    re.IGNORECASE | re.VERBOSE,
)
_WORDS_BEYOND_ASCII = re.compile(rb"[^\0-/:-?]*[\x80-\xff][^\0-/:-?]*")
_MOST_WORDS_JUDGED = 2000


def read_text(path: str | Path) -> str:
    """A file's text, from UTF-8, UTF-16, UTF-32 or a code page. It may be gzipped."""
    text = decoded(_read_bytes(path))
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path} is not a text file. Save it as plain text or CSV.")
    # Files that were joined end to end have a mark at each joint.
    return text.replace(_BYTE_ORDER_MARK, "").rstrip(_END_PADDING)


def decoded(raw: bytes) -> str:
    try:
        return raw.decode(_unicode_encoding(raw))
    except UnicodeDecodeError:  # code pages agree on digits and separators, so only names can come out wrong
        return raw.decode(_code_page(raw), errors="replace")


def _read_bytes(path: str | Path) -> bytes:
    try:
        raw = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    try:
        return gzip.decompress(raw) if raw.startswith(GZIP_SIGNATURE) else raw
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} is a damaged gzip file ({error}). Fetch or copy it again.") from None


def _unicode_encoding(raw: bytes) -> str:
    # UTF-32 is tried first, because its little-endian mark begins with that of UTF-16.
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if raw.count(0) > _UTF16_ZERO_SHARE * len(raw):
        zeros_come_second = raw[1::2].count(0) > raw[::2].count(0)
        return "utf-16-le" if zeros_come_second else "utf-16-be"
    return "utf-8"


def _code_page(raw: bytes) -> str:
    """A table has too few words to overrule a Western reading that looks sound. Its numbers would drown them."""
    lines = (line for line in dict.fromkeys(raw.splitlines()) if not line.isascii())
    words = dict.fromkeys(word for line in lines for word in _WORDS_BEYOND_ASCII.findall(line))
    sample = b",".join(list(words)[:_MOST_WORDS_JUDGED])
    if b"\0" in raw.rstrip(b"\0") or not _NOT_WESTERN.search(sample.decode(WESTERN, errors="replace")):
        return WESTERN
    import chardet  # noqa: PLC0415 (seldom needed)

    # Latin words are mostly plain letters. In the Asian pages, at most every second byte is one.
    is_latin = len(re.findall(rb"[A-Za-z]", sample)) > 2 * len(re.findall(rb"[\x80-\xff]", sample))
    return (
        chardet.detect(sample, include_encodings=LATIN_PAGES + (() if is_latin else OTHER_PAGES))["encoding"] or WESTERN
    )
