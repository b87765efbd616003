"""T-TraCS against a spectrophotometer, as in the validation campaign of Wolfertstetter et al. (Fig 9)."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from heliogauge._errors import InputError
from heliogauge.optics import Spectrum, solar_weighted
from heliogauge.ttracs._corrections import LOSS_FACTOR, corrected_cleanliness, spectrophotometer_corrected

# A line passes through any two points.
_FEWEST_SAMPLES = 3
# Below this, Eq 15 gives a negative cleanliness.
_LOWEST_RAW = 1 - 1 / LOSS_FACTOR
# Noise takes a clean sample a little above 1: further outdoors than in a laboratory.
_HIGHEST_RAW = 1.05
_HIGHEST_SCAN_RATIO = 1.01
_CLEAN_GLASS = (0.5, 1.02)
# Neither instrument resolves less than this.
_LEAST_SPREAD = 1e-4


@dataclass(frozen=True)
class ValidationSample:
    """One glass sample by both instruments. All numbers are fractions.

    The transmittances are solar-weighted, and `spectrophotometer_raw` is soiled over clean (Eq 1).
    `spectrophotometer` is that after Eq 11, and `ttracs` is `ttracs_raw` after Eq 15. `difference` is
    `ttracs` minus `spectrophotometer`. `clean_read_as` and `soiled_read_as` say how the scans were read.
    """

    name: str
    clean_transmittance: float
    soiled_transmittance: float
    spectrophotometer_raw: float
    spectrophotometer: float
    ttracs_raw: float
    ttracs: float
    difference: float
    clean_read_as: str
    soiled_read_as: str


@dataclass(frozen=True)
class TtracsValidation:
    """How the corrected cleanliness of T-TraCS agrees with the spectrophotometer's, in fractions.

    The fit is ordinary least squares: T-TraCS = `slope` × spectrophotometer + `intercept`. `r_squared`
    and `rmse_fit` are about that line, and `rmse_one_to_one` is about the 1:1 line, so it includes the
    bias. Both divide by the number of samples. `bias` is the mean of T-TraCS minus the spectrophotometer:
    the paper's spectrophotometer read 0.4 % higher, which is -0.004. `plot` is the file written, if any.
    """

    samples: tuple[ValidationSample, ...]
    r_squared: float
    slope: float
    intercept: float
    rmse_fit: float
    rmse_one_to_one: float
    bias: float
    plot: Path | None = None


def compare_sample(name: str, clean: Spectrum, soiled: Spectrum, ttracs_raw: float) -> ValidationSample:
    """Weight both transmittance scans by ASTM G173 direct, divide them, and correct both instruments.

    Raises `InputError` if a scan does not cover 320 to 2500 nm, or a value cannot be that of glass.
    """
    if not _LOWEST_RAW < ttracs_raw <= _HIGHEST_RAW:
        raise InputError(
            f"the raw cleanliness {ttracs_raw:g} is not a fraction from {_LOWEST_RAW:.3f}, where Eq 15 reaches 0, "
            f"to {_HIGHEST_RAW:g}; write percentages with % in the header or the cells, and fractions without"
        )
    clean_transmittance, soiled_transmittance = solar_weighted(clean), solar_weighted(soiled)
    for scan, state, value, lowest in (
        (clean, "clean", clean_transmittance, _CLEAN_GLASS[0]),
        (soiled, "soiled", soiled_transmittance, _LOWEST_RAW * _CLEAN_GLASS[0]),
    ):
        if not lowest <= value <= _CLEAN_GLASS[1]:
            raise InputError(
                f"{scan.source}: a solar-weighted {value:.4f} is not the transmittance of {state} glass "
                f"({lowest:.2f} to {_CLEAN_GLASS[1]:g}); check the file, --scale and --column"
            )
    raw = soiled_transmittance / clean_transmittance
    if raw > _HIGHEST_SCAN_RATIO:
        raise InputError(
            f"the soiled scan transmits more than the clean one ({soiled_transmittance:.4f} against "
            f"{clean_transmittance:.4f}); check whether they are swapped"
        )
    spectrophotometer, ttracs = float(spectrophotometer_corrected(raw)), float(corrected_cleanliness(ttracs_raw))
    return ValidationSample(
        name=name,
        clean_transmittance=clean_transmittance,
        soiled_transmittance=soiled_transmittance,
        spectrophotometer_raw=raw,
        spectrophotometer=spectrophotometer,
        ttracs_raw=ttracs_raw,
        ttracs=ttracs,
        difference=ttracs - spectrophotometer,
        clean_read_as=clean.read_as,
        soiled_read_as=soiled.read_as,
    )


def agreement(samples: Sequence[ValidationSample]) -> TtracsValidation:
    """The fit, R², RMSE and bias. Raises `InputError` for under three samples, or samples all alike."""
    if len(samples) < _FEWEST_SAMPLES:
        raise InputError(f"a validation needs {_FEWEST_SAMPLES} or more samples, not {len(samples)}")
    x = np.array([sample.spectrophotometer for sample in samples])
    y = np.array([sample.ttracs for sample in samples])
    for instrument, values in (("the spectrophotometer", x), ("T-TraCS", y)):
        if np.ptp(values) < _LEAST_SPREAD:
            raise InputError(
                f"{instrument} gives every sample the same cleanliness, so there is no fit; "
                "use samples with different amounts of dust"
            )
    slope = np.mean((x - x.mean()) * (y - y.mean())) / x.var()
    intercept = y.mean() - slope * x.mean()
    mean_square_residual = np.mean((y - slope * x - intercept) ** 2)
    return TtracsValidation(
        samples=tuple(samples),
        r_squared=float(1 - mean_square_residual / y.var()),
        slope=float(slope),
        intercept=float(intercept),
        rmse_fit=float(np.sqrt(mean_square_residual)),
        rmse_one_to_one=float(np.sqrt(np.mean((y - x) ** 2))),
        bias=float(np.mean(y - x)),
    )
