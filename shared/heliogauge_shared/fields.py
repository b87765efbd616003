"""Little-endian fields inside a record's payload."""

import struct

# In place of a temperature, when the thermometer does not answer.
NO_TEMPERATURE = -32768


def celsius(centi_c: int) -> "float | None":
    return None if centi_c == NO_TEMPERATURE else centi_c / 100


def text(value: str) -> bytes:
    """A length byte, then UTF-8."""
    encoded = value.encode()
    return bytes([len(encoded)]) + encoded


def numbers(code: str, values: "list[int]") -> bytes:
    return struct.pack("<%d%s" % (len(values), code), *values)


def int24(value: int) -> bytes:
    return struct.pack("<i", max(-0x800000, min(0x7FFFFF, value)))[:3]


class Cursor:
    """Reads fields in turn. A payload that is too short raises ValueError."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    def take(self, count: int) -> bytes:
        self._at += count
        if self._at > len(self._data):
            raise ValueError("record too short")
        return self._data[self._at - count : self._at]

    def unpack(self, layout: str) -> "tuple[int, ...]":
        return struct.unpack(layout, self.take(struct.calcsize(layout)))

    def numbers(self, code: str, count: int) -> "list[int]":
        return list(self.unpack("<%d%s" % (count, code)))

    def int24(self) -> int:
        low, high = self.unpack("<Hb")
        return high * 65536 + low

    def text(self) -> str:
        return self.take(self.take(1)[0]).decode()

    def rest(self) -> bytes:
        return self.take(len(self._data) - self._at)
