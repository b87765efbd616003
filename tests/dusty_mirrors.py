"""Invented soiled mirrors with a known solar-weighted value, to try the six-channel weighting on.

The dust is modelled in ways that the weighting knows nothing of: extinction by spheres of many sizes,
Ångström's law, and the absorption bands of iron oxide and clay.
"""

from dataclasses import dataclass

import numpy as np

from heliogauge.emulator import _samples
from heliogauge.optics import Spectrum, solar_weighted
from heliogauge.reflectometer._bands import band_means
from heliogauge.reflectometer._weighting import sampling_uncertainty, weighting

BANDS = ((405, 18), (535, 35), (650, 20), (850, 35), (1100, 55), (1350, 85))
MIRRORS = {
    "silvered glass": _samples.silvered_glass(),
    "iron-rich glass": _samples.silvered_glass(iron=0.12),
    "aluminium": _samples.aluminium(),
    "silvered film": _samples.silvered_film(),
}


def _spheres(wavelength_nm, median_um, spread):
    """Van de Hulst's anomalous diffraction, over a lognormal distribution of diameters."""
    normal = np.linspace(-3, 3, 61)
    diameter_nm = 1000 * median_um * spread**normal
    phase = 2 * np.pi * diameter_nm[:, None] / wavelength_nm * (1.55 - 1)
    efficiency = 2 - 4 * np.sin(phase) / phase + 4 * (1 - np.cos(phase)) / phase**2
    return (np.exp(-(normal**2) / 2) * diameter_nm**2) @ efficiency


def random_dust(rng, wavelength_nm):
    """Optical depth against wavelength, 1 at 550 nm."""
    if rng.random() < 0.5:
        depth = (wavelength_nm / 550) ** -rng.uniform(0, 1.6)
    else:
        depth = _spheres(wavelength_nm, np.exp(rng.uniform(np.log(0.1), np.log(5))), rng.uniform(1.8, 2.8))
    depth = depth / np.interp(550, wavelength_nm, depth)
    edge = 1 / (1 + np.exp((wavelength_nm - rng.uniform(480, 590)) / 25))
    bands = sum(np.exp(-0.5 * ((wavelength_nm - at) / width) ** 2) for at, width in ((900, 90), (1930, 45), (2210, 30)))
    depth = depth + rng.uniform(0, 0.35) * edge + rng.uniform(0, 0.06) * bands
    return depth / np.interp(550, wavelength_nm, depth)


@dataclass
class Trial:
    channels: np.ndarray
    truth: np.ndarray
    error: np.ndarray
    expanded_uncertainty: np.ndarray

    @property
    def coverage(self):
        return float(np.mean(np.abs(self.error) <= self.expanded_uncertainty))


def trial(clean, assumed, low, high, count=100, seed=0):
    """Soil `clean` to a transmittance between `low` and `high` at 550 nm, and weight it as `assumed`."""
    rng = np.random.default_rng(seed)
    rule = weighting(BANDS, assumed)
    soiled = [
        Spectrum(clean.wavelength_nm, clean.value * rng.uniform(low, high) ** random_dust(rng, clean.wavelength_nm))
        for _ in range(count)
    ]
    channels = np.array([band_means(spectrum, BANDS) for spectrum in soiled])
    truth = np.array([solar_weighted(spectrum) for spectrum in soiled])
    return Trial(channels, truth, channels @ rule.weights - truth, 2 * sampling_uncertainty(channels, rule))
