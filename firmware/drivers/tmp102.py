"""TI TMP102 temperature sensor, left in its power-on mode of 12 bits at 4 Hz. Datasheet SBOS397."""

import struct

from micropython import const

from heliogauge_shared.fields import NO_TEMPERATURE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_TEMPERATURE = const(0x00)


class TMP102:
    def __init__(self, i2c: I2C, address: int) -> None:
        self._i2c = i2c
        self._address = address

    def centi_c(self) -> int:
        """Hundredths of a degree Celsius, or NO_TEMPERATURE if the sensor does not answer."""
        try:
            word: int = struct.unpack(">h", self._i2c.readfrom_mem(self._address, _TEMPERATURE, 2))[0]
        except OSError:
            return NO_TEMPERATURE
        return (word >> 4) * 25 // 4
