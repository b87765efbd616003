"""Light to volts in the reflectometer's head: LEDs, mirror, photodiodes, amplifiers and multiplexers."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from heliogauge.emulator._parts.ads131m02 import FULL_SCALE_V
from heliogauge.optics import Spectrum

_NOMINAL_V = 0.27 * FULL_SCALE_V
_CLEAN_MIRROR = 0.94
_LED_RATED_C = 25.0
_LED_LOSS_PER_K = 0.005
# The signal amplifier has the higher gain, and so is the slower.
_DELAYS_US = (25.0, 8.0)
# The back-facing photodiode sees less of the daylight.
_DAYLIGHT_SHARES = (1.0, 0.2)
_RAMP_PERIOD_S = 4.0
_HISTORY = 8


@dataclass
class Conditions:
    """The surroundings of an emulated reflectometer, and its faults. The defaults are the field scenario."""

    daylight: float = 0.5  # leaked, as a share of the converter's range
    flicker: float = 0.1  # of the daylight
    flicker_hz: float = 100.0
    ramp_per_s: float = 0.2  # of the daylight: up for two seconds, then down for two
    noise: float = 0.0005  # in each sample of each photodiode, as a share of the clean-mirror signal
    head_c: float = 25.0
    battery_v: float = 4.0
    lens_transmittance: float = 1.0  # dust on the lenses, which the reference photodiode cannot see
    dead_leds: set[int] = field(default_factory=set)  # channels, from 0
    dead_photodiodes: set[int] = field(default_factory=set)
    # The share of the reflected beam that reaches the lens, against board time in seconds.
    alignment: Callable[[float], float] | None = None


@dataclass(frozen=True)
class _Channel:
    centre_nm: float
    width_nm: float
    signal_v: float
    reference_v: float
    stray: float
    offsets_v: tuple[float, float]

    def reflectance(self, surface: Spectrum) -> float:
        """Photocurrent from this surface over that from a perfect mirror."""
        wavelength_nm = self.centre_nm + self.width_nm * np.linspace(-2, 2, 801)
        # An LED's line is a bell in photon energy, and a photodiode counts photons.
        detuning = (self.centre_nm / wavelength_nm - 1) * self.centre_nm / self.width_nm
        photons = np.exp2(-4 * detuning**2) / wavelength_nm
        return float(np.average(surface.at(wavelength_nm), weights=photons))


class OpticalHead:
    def __init__(self, channels: Sequence[tuple[int, int, int, int]], conditions: Conditions, seed: int) -> None:
        self._random = chance = random.Random(seed)
        self._conditions = conditions
        self._channels = [
            _Channel(
                centre_nm,
                width_nm,
                signal_v=_NOMINAL_V * chance.uniform(0.85, 1.1),
                reference_v=_NOMINAL_V * chance.uniform(0.9, 1.15),
                stray=chance.uniform(0.003, 0.012),
                offsets_v=(chance.uniform(-0.004, 0.004), chance.uniform(-0.004, 0.004)),
            )
            for centre_nm, width_nm, _, _ in channels
        ]
        self._by_mux_input = {row[3]: index for index, row in enumerate(channels)}
        self._reflectance = [0.0] * len(channels)
        self._flicker_phase = chance.uniform(0, 2 * math.pi)
        self._powered = False
        self._mux = 0
        self.leds = 0
        # From when each setting of the multiplexers and LEDs held, latest last.
        self._history = [(-math.inf, 0, 0)]

    @property
    def powered(self) -> bool:
        return self._powered

    def place_on(self, surface: Spectrum | None) -> None:
        self._reflectance = [channel.reflectance(surface) if surface else 0.0 for channel in self._channels]

    def set_power(self, now_us: int, level: int) -> None:
        self._powered = bool(level)

    def set_led(self, channel: int, now_us: int, level: int) -> None:
        self.leds = self.leds & ~(1 << channel) | level << channel
        self._remember(now_us)

    def set_mux_bit(self, bit: int, now_us: int, level: int) -> None:
        self._mux = self._mux & ~(1 << bit) | level << bit
        self._remember(now_us)

    def volts(self, end_us: float, period_us: float) -> tuple[float, float]:
        """Signal and reference, under the sinc3 weight of the conversion that ends then."""
        if not self._powered:
            return 0.0, 0.0
        middle_s = (end_us - 1.5 * period_us) / 1e6
        daylight_v = self._daylight_v(middle_s)
        signal = reference = signal_done = reference_done = 0.0
        for began_us, mux, leds in reversed(self._history):
            signal_share = _filter_share((end_us - began_us - _DELAYS_US[0]) / period_us)
            reference_share = _filter_share((end_us - began_us - _DELAYS_US[1]) / period_us)
            signal_v, reference_v = self._settled_v(mux, leds, daylight_v, middle_s)
            signal += (signal_share - signal_done) * signal_v
            reference += (reference_share - reference_done) * reference_v
            signal_done, reference_done = signal_share, reference_share
            if signal_done == 1.0:
                break
        index = self._by_mux_input.get(self._mux, 0)
        noise_v = self._conditions.noise * _CLEAN_MIRROR * self._channels[index].signal_v
        return self._random.gauss(signal, noise_v), self._random.gauss(reference, noise_v)

    def _remember(self, now_us: int) -> None:
        self._history = [*self._history[-_HISTORY:], (now_us, self._mux, self.leds)]

    def _daylight_v(self, time_s: float) -> float:
        conditions = self._conditions
        ramp_s = abs(time_s % _RAMP_PERIOD_S - _RAMP_PERIOD_S / 2) - _RAMP_PERIOD_S / 4
        flicker = conditions.flicker * math.sin(2 * math.pi * conditions.flicker_hz * time_s + self._flicker_phase)
        return FULL_SCALE_V * conditions.daylight * (1 + conditions.ramp_per_s * ramp_s) * (1 + flicker)

    def _settled_v(self, mux: int, leds: int, daylight_v: float, time_s: float) -> tuple[float, float]:
        index = self._by_mux_input.get(mux)
        if index is None:
            return 0.0, 0.0
        channel, conditions = self._channels[index], self._conditions
        signal = _DAYLIGHT_SHARES[0] * daylight_v
        reference = _DAYLIGHT_SHARES[1] * daylight_v
        if leds >> index & 1 and index not in conditions.dead_leds:
            output = 1 - _LED_LOSS_PER_K * (conditions.head_c - _LED_RATED_C)
            aligned = conditions.alignment(time_s) if conditions.alignment else 1.0
            collected = self._reflectance[index] * aligned * conditions.lens_transmittance + channel.stray
            signal += output * channel.signal_v * collected
            reference += output * channel.reference_v
        if index in conditions.dead_photodiodes:
            signal = 0.0
        return signal + channel.offsets_v[0], reference + channel.offsets_v[1]


def _filter_share(age: float) -> float:
    """The step response of a sinc3 filter, `age` conversion periods after the step."""
    if age >= 3:
        return 1.0
    if age >= 2:
        return 1 - (3 - age) ** 3 / 6
    if age >= 1:
        return (age**3 - 3 * (age - 1) ** 3) / 6
    return max(age, 0.0) ** 3 / 6
