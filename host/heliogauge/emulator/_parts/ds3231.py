"""The DS3231 clock: BCD time registers, and the flag that says its oscillator has stopped."""

from datetime import UTC, datetime

_REGISTERS = 0x13
_STATUS = 0x0F
_YEAR_2000 = 946_684_800


class DS3231:
    def __init__(self) -> None:
        self.lose_power(0)

    def lose_power(self, now_us: int) -> None:
        """Both supplies fail and come back: every register has its power-on value."""
        self._registers = bytearray(_REGISTERS)
        self._registers[0x0E : _STATUS + 1] = b"\x1c\x88"
        self._pointer = 0
        self._offset_s = _YEAR_2000 - now_us / 1e6

    def set(self, now_us: int, utc: float) -> None:
        self._offset_s = utc - now_us / 1e6
        self._registers[_STATUS] = 0

    def utc(self, now_us: int) -> float:
        return self._offset_s + now_us / 1e6

    def write(self, now_us: int, data: bytes) -> None:
        self._latch(now_us)
        self._pointer = data[0]
        for value in data[1:]:
            # The flags in the status register can be cleared, but not set.
            kept = self._registers[_STATUS] | 0x08 if self._pointer == _STATUS else 0xFF
            self._registers[self._pointer] = value & kept
            self._pointer = (self._pointer + 1) % _REGISTERS
        if data[0] < 7 and len(data) > 1:
            second, minute, hour, _, day, month, year = (int(f"{b:x}") for b in self._registers[:7])
            moment = datetime(2000 + year, month, day, hour, minute, second, tzinfo=UTC)
            self._offset_s = moment.timestamp() - now_us / 1e6

    def read(self, now_us: int, count: int) -> bytes:
        self._latch(now_us)
        return bytes(self._registers[(self._pointer + i) % _REGISTERS] for i in range(count))

    def _latch(self, now_us: int) -> None:
        moment = datetime.fromtimestamp(int(self.utc(now_us)), UTC)
        self._registers[:7] = bytes.fromhex(f"{moment:%S%M%H}0{moment.isoweekday()}{moment:%d%m%y}")
