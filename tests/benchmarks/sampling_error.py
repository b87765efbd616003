"""How well six channels give the solar-weighted value of invented soiled mirrors.

Beside it: the same channels under fixed band weights, which is what one does without a clean spectrum.
"""

import numpy as np

from heliogauge.optics._solar import solar_irradiance
from tests.dusty_mirrors import BANDS, MIRRORS, trial


def fixed_band_weights():
    """Each wavelength's sunlight goes to the nearest LED."""
    wavelength_nm, irradiance = solar_irradiance()
    nearest = np.abs(wavelength_nm[:, None] - [centre for centre, _ in BANDS]).argmin(axis=1)
    weights = np.bincount(nearest, irradiance * np.gradient(wavelength_nm))
    return weights / weights.sum()


def main():
    print("dust transmittance | clean spectrum | rms error | worst | median U (k=2) | inside U | fixed weights, rms")
    for low, high in ((0.95, 1.0), (0.8, 0.95), (0.3, 0.8)):
        for known in (True, False):
            trials = [
                trial(clean, clean if known else None, low, high, count=250, seed=seed)
                for seed, clean in enumerate(MIRRORS.values())
            ]
            error = np.concatenate([t.error for t in trials])
            expanded = np.concatenate([t.expanded_uncertainty for t in trials])
            fixed = np.concatenate([t.channels @ fixed_band_weights() - t.truth for t in trials])
            print(
                f"{low:.2f} to {high:.2f} | {'known' if known else 'unknown'} | {np.sqrt(np.mean(error**2)):.4f} | "
                f"{np.abs(error).max():.4f} | {np.median(expanded):.4f} | {np.mean(np.abs(error) <= expanded):.1%} | "
                f"{np.sqrt(np.mean(fixed**2)):.4f}"
            )


if __name__ == "__main__":
    main()
