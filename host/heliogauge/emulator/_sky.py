"""Sunlight on the two pyranometers of T-TraCS. The sun's position is pvlib's."""

import math
import random

from heliogauge.emulator._site import Site
from heliogauge.emulator._tube import Tube

_DAY_S = 86400
_GRID_S = 120
_GLASS_INDEX = 1.48
_GLASS_ABSORPTION = 0.008
# The openings show the pyranometers half of the sky's light, from no more than 45° off their axis.
_SKY_SHARE = 0.5
_DIFFUSE_COSINE = math.cos(math.radians(32))
_ALBEDO = 0.25
_LID_LEAK = 0.002
_LAGS_S = (0.5, 0.55)
_COSINE_ERRORS = (0.004, 0.0)
_NOISE_V = 1.2e-6
_PULLED_UP_V = 3.3


def _glass(cosine: float) -> float:
    """Transmittance of a plate for unpolarised light, by Fresnel's equations with all inner reflections."""
    inside = math.sqrt(1 - (1 - cosine**2) / _GLASS_INDEX**2)
    across = ((cosine - _GLASS_INDEX * inside) / (cosine + _GLASS_INDEX * inside)) ** 2
    along = ((inside - _GLASS_INDEX * cosine) / (inside + _GLASS_INDEX * cosine)) ** 2
    return math.exp(-_GLASS_ABSORPTION / inside) * sum((1 - r) / (1 + r) for r in (across, along)) / 2


class Sky:
    def __init__(self, site: Site, tube: Tube, seed: int) -> None:
        self._site = site
        self._tube = tube
        self._random = random.Random(seed)
        self._days: dict[int, list[list[float]]] = {}
        self._shown_w_m2 = [0.0, 0.0]
        self._shown_us = -math.inf

    def sun(self, utc: float) -> tuple[float, float, float]:
        """The unit vector to the sun: east, north, up."""
        day, into_s = divmod(utc, _DAY_S)
        index, share = divmod(into_s / _GRID_S, 1)
        grid = self._days.get(int(day)) or self._day(int(day))
        east, north, up = (a + share * (b - a) for a, b in zip(grid[int(index)], grid[int(index) + 1], strict=True))
        return east, north, up

    def clear_beam_w_m2(self, utc: float) -> float:
        """Meinel's direct normal irradiance."""
        up = self.sun(utc)[2]
        return float(1353 * 0.7 ** ((1 / up) ** 0.678)) if up > 0.01 else 0.0

    def volts(self, end_us: float, period_us: float) -> tuple[float, float]:
        """The thermopiles, which lag behind their light."""
        site, passed_s = self._site, (end_us - self._shown_us) / 1e6
        if passed_s > 0.02:
            self._shown_us = end_us
            for i, irradiance in enumerate(self._irradiances(site.start_utc + end_us / 1e6)):
                self._shown_w_m2[i] += (irradiance - self._shown_w_m2[i]) * -math.expm1(-passed_s / _LAGS_S[i])
        sample, reference = (
            _PULLED_UP_V if i in site.open_pyranometers else self._random.gauss(1e-6 * gain * shown, _NOISE_V)
            for i, (gain, shown) in enumerate(zip(site.sensitivities_uv_per_w_m2, self._shown_w_m2, strict=True))
        )
        return sample, reference

    def _irradiances(self, utc: float) -> tuple[float, float]:
        site, angle = self._site, math.radians(self._tube.angle_deg)
        azimuth, tilt = math.radians(site.axis_azimuth_deg), math.radians(site.axis_tilt_deg)
        lean = math.cos(angle) * math.sin(tilt)
        facing = (
            math.sin(angle) * math.cos(azimuth) + lean * math.sin(azimuth),
            -math.sin(angle) * math.sin(azimuth) + lean * math.cos(azimuth),
            math.cos(angle) * math.cos(tilt),
        )
        sun = self.sun(utc)
        cosine = min(1.0, max(1e-6, sum(a * b for a, b in zip(facing, sun, strict=True))))
        clear, through = self.clear_beam_w_m2(utc), site.beam_through_clouds(utc)
        beam = clear * through * cosine
        sky = clear * (0.09 + 0.25 * (1 - through) * sun[2])
        ground = _ALBEDO * (sky + clear * through * sun[2])
        diffuse = _SKY_SHARE * (sky * (1 + facing[2]) + ground * (1 - facing[2])) / 2
        beams = [beam * (1 - error * (1 - cosine)) for error in _COSINE_ERRORS]
        passed = beams[0] * site.light_past_shadow(self._tube.angle_deg) * _glass(cosine)
        passed += diffuse * _glass(_DIFFUSE_COSINE)
        lid = 1.0 if self._tube.lid_open else _LID_LEAK
        return passed * site.cleanliness(utc) * site.light_through_dew(utc), lid * (beams[1] + diffuse)

    def _day(self, day: int) -> list[list[float]]:
        import numpy as np
        import pandas as pd
        from pvlib.solarposition import spa_python

        times = pd.to_datetime(day * _DAY_S + np.arange(0, _DAY_S + 1, _GRID_S), unit="s", utc=True)
        position = spa_python(times, self._site.latitude_deg, self._site.longitude_deg)
        elevation, azimuth = (np.radians(position[name].to_numpy()) for name in ("apparent_elevation", "azimuth"))
        vectors = [np.cos(elevation) * np.sin(azimuth), np.cos(elevation) * np.cos(azimuth), np.sin(elevation)]
        self._days = {day: np.transpose(vectors).tolist()}
        return self._days[day]
