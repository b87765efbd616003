"""A 20 x 4 HD44780 display behind a PCF8574, decoded from the expander's pins."""

from collections.abc import Callable

_RS, _ENABLE, _BACKLIGHT = 0x01, 0x04, 0x08
_ROW_ADDRESSES = (0x00, 0x40, 0x14, 0x54)
_COLUMNS = 20
_ROM = {0x5C: "¥", 0x7E: "→", 0x7F: "←"}


class Lcd:
    def __init__(self) -> None:
        self.on_change: Callable[[int, list[str]], None] = lambda now_us, rows: None
        self.lose_power()

    def lose_power(self) -> None:
        self._pins = 0
        self._four_bits = False
        self._high_nibble: int | None = None
        self._memory = bytearray(b" " * 128)
        self._address = 0
        self._on = False

    @property
    def backlight(self) -> bool:
        return bool(self._pins & _BACKLIGHT)

    def rows(self) -> list[str]:
        """What can be read on the glass."""
        codes = [self._memory[start : start + _COLUMNS] if self._on else b"" for start in _ROW_ADDRESSES]
        return ["".join(_ROM.get(code, chr(code)) for code in row).rstrip() for row in codes]

    def write(self, now_us: int, data: bytes) -> None:
        before = self.rows()
        for pins in data:
            if self._pins & _ENABLE and not pins & _ENABLE:
                self._clock_in(self._pins)
            self._pins = pins
        if self.rows() != before:
            self.on_change(now_us, self.rows())

    def read(self, now_us: int, count: int) -> bytes:
        return bytes([self._pins] * count)

    def _clock_in(self, pins: int) -> None:
        code = pins & 0xF0
        if self._four_bits:
            if self._high_nibble is None:
                self._high_nibble = code
                return
            code, self._high_nibble = self._high_nibble | code >> 4, None
        if pins & _RS:
            self._memory[self._address] = code
            self._address = (self._address + 1) % 128
        elif code & 0x80:
            self._address = code & 0x7F
        elif code >> 5 == 1:
            self._four_bits = not code & 0x10
        elif code >> 3 == 1:
            self._on = bool(code & 0x04)
        elif code == 0x01:
            self._memory[:], self._address = b" " * 128, 0
