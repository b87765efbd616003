"""What is wired to the Pico's pins and buses. A back end drives this, and knows no part by name."""

from collections import defaultdict
from collections.abc import Callable
from typing import Protocol

from heliogauge.emulator._standin.wire import NEVER

__all__ = ["NEVER", "Circuit", "Forecast", "I2cPart", "steady"]

# An input's level now, when it will flip if nothing is done to it, and until when it will then stay.
Forecast = tuple[int, int, int]


def steady(level: bool) -> Forecast:
    return int(level), NEVER, NEVER


class I2cPart(Protocol):
    def write(self, now_us: int, data: bytes) -> None: ...

    def read(self, now_us: int, count: int) -> bytes: ...


class Circuit:
    def __init__(self) -> None:
        self.inputs: dict[int, Callable[[int], Forecast]] = {}
        self.analog_v: dict[int, Callable[[], float]] = {}
        self.i2c: dict[int, I2cPart] = {}
        self.spi: Callable[[int, bytes, int], bytes] = lambda now_us, words, mode: bytes(len(words))
        # A mask of the outputs that can change an input.
        self.influential_pins = 0
        self._listeners: dict[int, list[Callable[[int, int], None]]] = defaultdict(list)
        self._levels: dict[int, int] = {}
        self._resting: dict[int, int] = {}

    def connect(
        self, pin: int, listener: Callable[[int, int], None], resting: int = 0, influential: bool = False
    ) -> None:
        """Call `listener(now_us, level)` when an output changes. `resting` is its level while undriven."""
        self._listeners[pin].append(listener)
        self._levels[pin] = self._resting[pin] = resting
        self.influential_pins |= influential << pin

    def drive(self, now_us: int, pin: int, level: int) -> None:
        if self._levels.get(pin) != level:
            self._levels[pin] = level
            for listener in self._listeners[pin]:
                listener(now_us, level)

    def release(self, now_us: int) -> None:
        """The Pico has been reset, and drives nothing."""
        for pin, level in self._resting.items():
            self.drive(now_us, pin, level)

    def forecast(self, now_us: int) -> tuple[int, int, int, int]:
        """All input levels as a mask, the time of the next flip, its mask, and how long that holds."""
        levels = flipping = 0
        first = until = NEVER
        for pin, source in self.inputs.items():
            level, flips_us, stays_us = source(now_us)
            levels |= level << pin
            if flips_us < first:
                first, flipping, until = flips_us, 1 << pin, min(until, first, stays_us)
            elif flips_us < until:
                until = flips_us
        return levels, first, flipping, until
