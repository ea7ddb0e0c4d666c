"""A guard for HDF5's global heaps, which hold its strings. The library never returns from one with an empty object."""

import io
import struct
from typing import Any, BinaryIO

from engine.base import limits

_MARK = b"GCOL\x01\0\0\0"
_HEADER = struct.Struct("<H6xQ")  # an object's index and size; the heap's own header is as long, and ends in its size


def _check(heap: bytes) -> None:
    at = _HEADER.size
    while at + _HEADER.size <= len(heap):
        index, size = _HEADER.unpack_from(heap, at)
        length = _HEADER.size + (size + 7) // 8 * 8 if index else size  # index 0 is the free space
        if not 0 < length <= len(heap) - at:
            raise OSError("a global heap is damaged")
        at += length


class Guarded(io.RawIOBase):
    """A stream that checks each heap as the library comes to read it."""

    mode = "rb"

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._checked = stream, set[int]()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._stream.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        start, data = self._stream.tell(), self._stream.read(len(buffer))
        if data.startswith(_MARK) and len(data) >= _HEADER.size and start not in self._checked:
            self._stream.seek(start)
            _check(self._stream.read(min(_HEADER.unpack_from(data)[1], limits.MAX_FILE_BYTES)))
            self._stream.seek(start + len(data))
            self._checked.add(start)
        memoryview(buffer).cast("B")[: len(data)] = data
        return len(data)

    def close(self) -> None:
        self._stream.close()
        super().close()
