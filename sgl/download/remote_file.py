"""A file on a server, read by ranges."""

import io
from collections.abc import Sequence

from sgl.data.formats.geotiff import Span
from sgl.download.faults import Fault, Unsound
from sgl.download.transfer import Transfer

HEAD_BYTES = 2**15  # a cloud-optimised file has its whole index at its start
LONGEST_GAP = 2**19  # between two spans, which costs less to fetch than another request does


class RemoteFile(io.RawIOBase):
    """It keeps what it has fetched. All of that is of one `version` of the file."""

    def __init__(self, transfer: Transfer) -> None:
        self.transfer = transfer
        self.position = 0
        first, body, self.size, self.version = transfer.part(0, HEAD_BYTES)
        self.held = {first: body}

    def fetch(self, spans: Sequence[Span]) -> None:
        """In as few requests as is sensible."""
        joined: list[list[int]] = []
        for first, end in sorted(span for span in spans if self._bytes(*span) is None):
            if joined and first - joined[-1][1] <= LONGEST_GAP:
                joined[-1][1] = end
            else:
                joined.append([first, end])
        for first, end in joined:
            if end > self.size:
                raise Unsound("the file is cut short")
            start, body, size, version = self.transfer.part(first, end)
            if (size, version) != (self.size, self.version):
                raise Fault("the file changed while it was read")
            self.held[start] = body

    def read(self, size: int = -1) -> bytes:
        end = self.size if size < 0 else min(self.position + size, self.size)
        if end <= self.position:
            return b""
        if self._bytes(self.position, end) is None:
            self.fetch([(self.position, min(max(end, self.position + HEAD_BYTES), self.size))])
        body = self._bytes(self.position, end) or b""
        self.position = end
        return body

    def readinto(self, buffer: "memoryview") -> int:  # type: ignore[override]
        target = memoryview(buffer).cast("B")
        body = self.read(len(target))
        target[: len(body)] = body
        return len(body)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self.position = offset + {io.SEEK_SET: 0, io.SEEK_CUR: self.position, io.SEEK_END: self.size}[whence]
        return self.position

    def _bytes(self, first: int, end: int) -> bytes | None:
        for start, body in self.held.items():
            if start <= first and end <= start + len(body):
                return body[first - start : end - start]
        return None
