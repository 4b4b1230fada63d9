"""The length that a NetCDF 3 file must have. The NetCDF library reads a lost end as zeros, without a word."""

import math
from pathlib import Path
from typing import BinaryIO, NamedTuple

# With 32-bit offsets, with 64-bit offsets, and with 64-bit counts too (CDF5).
SIGNATURES = (b"CDF\1", b"CDF\2", b"CDF\5")

# By the format's number for each type.
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}
# Tags and types are one word long, and everything else is padded to whole words.
_WORD = 4


class _Extent(NamedTuple):
    """Where a variable's values lie. For one on the unlimited dimension, those of the first record."""

    start: int
    size: int
    has_records: bool


class _Header:
    """Reads the header's items in their order."""

    def __init__(self, stream: BinaryIO) -> None:
        self.stream = stream
        version = stream.read(_WORD)[-1]
        self.count_bytes = 8 if version == 5 else 4
        self.offset_bytes = 4 if version == 1 else 8

    def number(self, size: int) -> int:
        raw = self.stream.read(size)
        if len(raw) < size:
            raise EOFError
        return int.from_bytes(raw, "big")

    def count(self) -> int:
        return self.number(self.count_bytes)

    def items(self) -> range:
        self.number(_WORD)  # the list's tag
        return range(self.count())

    def skip(self, item_bytes: int = 1) -> None:
        """Pass a name, or an attribute's values."""
        self.stream.seek(_padded(self.count() * item_bytes), 1)

    def skip_attributes(self) -> None:
        for _ in self.items():
            self.skip()
            self.skip(_TYPE_BYTES[self.number(_WORD)])

    def dimension(self) -> int:
        """Its length, which is 0 for the unlimited one."""
        self.skip()
        return self.count()

    def variable(self, lengths: list[int]) -> _Extent:
        self.skip()
        shape = [lengths[self.count()] for _ in range(self.count())]
        self.skip_attributes()
        item_bytes = _TYPE_BYTES[self.number(_WORD)]
        self.count()  # the declared size, which overflows for large variables
        size = item_bytes * math.prod(length for length in shape if length)
        return _Extent(self.number(self.offset_bytes), size, has_records=0 in shape)


def is_cut_short(path: Path) -> bool:
    with path.open("rb") as stream:
        try:
            return path.stat().st_size < _length_needed(_Header(stream))
        except EOFError:
            return True


def _length_needed(header: _Header) -> int:
    n_records = header.count()
    if n_records == 256**header.count_bytes - 1:  # a streamed file does not say
        n_records = 0
    lengths = [header.dimension() for _ in header.items()]
    header.skip_attributes()
    extents = [header.variable(lengths) for _ in header.items()]

    ends = [extent.start + extent.size for extent in extents if not extent.has_records]
    records = [extent for extent in extents if extent.has_records]
    if records and n_records:
        # The records of a lone variable are not padded.
        record_bytes = records[0].size if len(records) == 1 else sum(_padded(extent.size) for extent in records)
        ends += [extent.start + (n_records - 1) * record_bytes + extent.size for extent in records]
    return max(ends, default=0)


def _padded(size: int) -> int:
    return size + -size % _WORD
