"""The envelope of every log record, as docs/record-formats.md describes.

A released kind never changes its layout: a new layout takes a new number.
"""

import binascii
import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

READING = 1
CALIBRATION = 2
CHECK = 3
STANDARD = 4
MIRROR_TYPE = 5
RUN = 16
EVENT = 17
SETUP = 18
# A board's own small files use the same envelope.
STATE = 255

HEADER_BYTES = 12
OVERHEAD_BYTES = HEADER_BYTES + 4
MAX_PAYLOAD = 4000
# The time of a record made while the clock was unset.
NO_TIME = 0

_MAGIC = b"\xa7"
_HEADER = "<BBHII"


class Record:
    """A whole record whose checksum holds. `raw` is its bytes, envelope included."""

    def __init__(self, raw: bytes) -> None:
        fields = struct.unpack_from(_HEADER, raw)
        self.raw = raw
        self.kind: int = fields[1]
        self.sequence: int = fields[3]
        self.utc: int = fields[4]

    @property
    def payload(self) -> bytes:
        return self.raw[HEADER_BYTES:-4]


def seal(kind: int, sequence: int, utc: int, payload: bytes) -> Record:
    if len(payload) > MAX_PAYLOAD:
        raise ValueError("payload too long")
    body = struct.pack(_HEADER, _MAGIC[0], kind, len(payload), sequence, utc) + payload
    return Record(body + struct.pack("<I", binascii.crc32(body)))


def _end_of_record(data: bytes, start: int) -> int:
    if len(data) - start < OVERHEAD_BYTES:
        return 0
    length = data[start + 2] | data[start + 3] << 8
    end = start + OVERHEAD_BYTES + length
    if length > MAX_PAYLOAD or end > len(data):
        return 0
    stored = struct.unpack_from("<I", data, end - 4)[0]
    return end if binascii.crc32(memoryview(data)[start : end - 4]) == stored else 0


def scan(data: bytes) -> "Iterator[tuple[int, int, Record | None]]":
    """Cut `data` into (start, end, record). A stretch of damaged bytes has None for its record."""
    covered = 0
    start = data.find(_MAGIC)
    while start >= 0:
        end = _end_of_record(data, start)
        if end:
            if start > covered:
                yield covered, start, None
            yield start, end, Record(data[start:end])
            covered = end
        start = data.find(_MAGIC, end or start + 1)
    if covered < len(data):
        yield covered, len(data), None
