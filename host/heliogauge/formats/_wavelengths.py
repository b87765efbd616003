"""A spectrum's wavelength column: its unit, its order and its repeats."""

import numpy as np
from numpy.typing import NDArray

from heliogauge.formats._declarations import Declaration, WavelengthUnit
from heliogauge.formats._rows import quoted
from heliogauge.formats._table import Table
from heliogauge.optics._spectrum import Floats

LOWEST_NM, HIGHEST_NM = 100.0, 200_000.0
UNIT_NAMES = {"nm": "nm", "um": "µm"}

_NM_PER_UNIT = {"nm": 1.0, "um": 1000.0}
# UV-Vis-NIR instruments start below the first figure or stop below the second. An axis that does
# neither is as likely to be in cm⁻¹, Å or eV.
_USUAL_START_NM, _USUAL_END_NM = 349.0, 3400.0
_OPTION = "--wavelength-unit nm or um"


def decide_unit(
    table: Table,
    x: Floats,
    option: WavelengthUnit | None,
    header: list[Declaration],
    notes: list[Declaration],
    called_wavelength: bool,
) -> WavelengthUnit:
    """The option, else what the file declares if the numbers agree, else what the numbers show."""
    sheet = table.sheet
    declared = header or ([] if option else notes)
    for other in declared:
        if other.meaning == "other axis":
            override = "" if header else f", or give {_OPTION} if the axis is a wavelength"
            raise sheet.error(
                f"{quoted(other.words)} says that the axis is not a wavelength in nm or µm (wavenumbers, "
                f"eV and Å are not read); export the spectrum against wavelength{override}",
                other.row,
            )
    shown: WavelengthUnit = "nm" if np.median(x) >= LOWEST_NM else "um"
    span = f"{x.min():g} to {x.max():g}"
    if option:
        if option != shown and not _possible(x, _NM_PER_UNIT[option]).all():
            raise sheet.error(f"wavelengths from {span} cannot be in {option}; check --wavelength-unit")
        return option
    if declared and all(declaration.meaning != shown for declaration in declared):
        raise sheet.error(
            f"{quoted(declared[0].words)} says {UNIT_NAMES[declared[0].meaning]}, but the wavelengths run "
            f"from {span}; give {_OPTION}",
            declared[0].row,
        )
    nm = x * _NM_PER_UNIT[shown]
    unusual = nm.min() > _USUAL_START_NM and nm.max() > _USUAL_END_NM
    if unusual and not declared and not called_wavelength:
        rival = "wavenumbers in cm⁻¹" if shown == "nm" else "photon energies in eV"
        raise sheet.error(
            f"the axis has no unit, and {span} is ambiguous: it could be {UNIT_NAMES[shown]} or {rival}; "
            f"if these are wavelengths, give --wavelength-unit {shown}"
        )
    return shown


def to_nanometres(table: Table, x: Floats, unit: WavelengthUnit) -> Floats:
    impossible = np.flatnonzero(~_possible(x, _NM_PER_UNIT[unit]))
    if impossible.size:
        i = impossible[0]
        raise table.sheet.error(
            f"{x[i]:g} {UNIT_NAMES[unit]} is not a possible wavelength ({LOWEST_NM:g} nm to "
            f"{HIGHEST_NM / 1000:g} µm); correct or delete the row, or check --wavelength-unit",
            table.rows[i],
        )
    # Rounding keeps 0.335 µm from becoming 335.00000000000006 nm.
    return np.round(x * _NM_PER_UNIT[unit], 9)


def single_scan(table: Table, nm: Floats, values: Floats) -> NDArray[np.intp]:
    """The rows to keep: all but identical repeats. They must run in one direction."""
    sheet, rows = table.sheet, table.rows
    _, first, group = np.unique(nm, return_index=True, return_inverse=True)
    conflicts = np.flatnonzero(values != values[first[group]])
    if conflicts.size:
        i, j = conflicts[0], first[group[conflicts[0]]]
        advice = "keep one of the rows" if conflicts.size == 1 else "if these are two scans, keep one in the file"
        raise sheet.error(
            f"the wavelength {nm[i]:g} nm is repeated with another value, {values[i]:g} here and "
            f"{values[j]:g} on {sheet.line(rows[j])}; {advice}",
            rows[i],
        )
    keep = np.sort(first)
    rising = np.diff(nm[keep]) > 0
    turns = np.flatnonzero(rising != (2 * rising.sum() >= rising.size))
    if turns.size:
        j, i = keep[turns[0]], keep[turns[0] + 1]
        raise sheet.error(
            f"the wavelengths are out of order: {nm[i]:g} nm follows {nm[j]:g} nm on {sheet.line(rows[j])}; "
            "correct or sort them, and if these are two scans, keep one in the file",
            rows[i],
        )
    return keep


def _possible(x: Floats, nm_per_unit: float) -> NDArray[np.bool_]:
    return (x >= LOWEST_NM / nm_per_unit) & (x <= HIGHEST_NM / nm_per_unit)
