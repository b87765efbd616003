"""The TMP102 thermometer: a 12-bit temperature in steps of 1/16 K, left-aligned in register 0."""

from collections.abc import Callable


class TMP102:
    def __init__(self, temperature_c: Callable[[int], float]) -> None:
        self._temperature_c = temperature_c
        self._pointer = 0

    def write(self, now_us: int, data: bytes) -> None:
        self._pointer = data[0] & 3

    def read(self, now_us: int, count: int) -> bytes:
        registers = (round(self._temperature_c(now_us) * 16) << 4, 0x60A0, 0x4B00, 0x5000)
        return registers[self._pointer].to_bytes(2, signed=True)[:count].ljust(count, b"\xff")
