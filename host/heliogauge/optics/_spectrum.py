"""A spectrum, and its average under a weight."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from heliogauge._errors import InputError

Floats = NDArray[np.float64]

# An instrument's last step may fall just short of a round number.
_END_TOLERANCE_NM = 1.0
# A step this wide, and this many times the usual step, is a hole rather than a coarse table.
_HOLE_NM = 100.0
_HOLE_STEPS = 10.0


@dataclass(frozen=True, eq=False, init=False)
class Spectrum:
    """Reflectance or transmittance, as a fraction, against wavelength in nm.

    The points may be given in any order and are kept ascending. `source` names the spectrum in
    messages, and `read_as` says how a file's columns were understood.
    """

    wavelength_nm: Floats
    value: Floats
    source: str
    read_as: str

    def __init__(self, wavelength_nm: ArrayLike, value: ArrayLike, source: str = "spectrum", read_as: str = "") -> None:
        x = np.asarray(wavelength_nm, dtype=float)
        y = np.asarray(value, dtype=float)
        if x.ndim != 1 or x.shape != y.shape or x.size < 2:
            raise InputError(f"{source}: a spectrum needs two or more wavelengths and one value for each")
        if not (np.isfinite(x).all() and np.isfinite(y).all()):
            raise InputError(f"{source}: the spectrum holds a value that is not a finite number")
        order = np.argsort(x)
        x, y = x[order], y[order]
        repeated = x[1:][np.diff(x) == 0]
        if repeated.size:
            raise InputError(f"{source}: the wavelength {repeated[0]:g} nm appears twice")
        x.flags.writeable = y.flags.writeable = False
        for name, field in (("wavelength_nm", x), ("value", y), ("source", source), ("read_as", read_as)):
            object.__setattr__(self, name, field)

    def at(self, wavelength_nm: ArrayLike) -> Floats:
        """Values by linear interpolation. Beyond the ends, the end values are held."""
        return np.asarray(np.interp(np.asarray(wavelength_nm, dtype=float), self.wavelength_nm, self.value))


def require_coverage(spectrum: Spectrum, low_nm: float, high_nm: float, purpose: str) -> None:
    """Refuse a spectrum that stops short of the range, or has a hole inside it."""
    x = spectrum.wavelength_nm
    if x[0] > low_nm + _END_TOLERANCE_NM or x[-1] < high_nm - _END_TOLERANCE_NM:
        raise InputError(
            f"{spectrum.source}: the spectrum covers {x[0]:g} to {x[-1]:g} nm, "
            f"but {purpose} needs the range {low_nm:g} to {high_nm:g} nm"
        )
    steps = np.diff(x)
    inside = np.flatnonzero((x[1:] > low_nm) & (x[:-1] < high_nm))
    for i in inside[steps[inside] > _HOLE_NM]:
        # Judged against its neighbours, since a certificate's steps widen towards the infrared.
        neighbours = np.concatenate([steps[max(i - 1, 0) : i], steps[i + 1 : i + 2]])
        if neighbours.size and steps[i] >= _HOLE_STEPS * neighbours.min():
            raise InputError(
                f"{spectrum.source}: the spectrum has a gap from {x[i]:g} to {x[i + 1]:g} nm, "
                f"but {purpose} needs it to cover the range {low_nm:g} to {high_nm:g} nm"
            )


def weighted_mean(spectrum: Spectrum, wavelength_nm: Floats, weight: Floats) -> float:
    """∫ value·weight dλ / ∫ weight dλ over the weight's range, on the union of both grids."""
    own = spectrum.wavelength_nm
    grid = np.union1d(wavelength_nm, own[(own > wavelength_nm[0]) & (own < wavelength_nm[-1])])
    on_grid = np.interp(grid, wavelength_nm, weight)
    return float(np.trapezoid(spectrum.at(grid) * on_grid, grid) / np.trapezoid(on_grid, grid))
