"""Standards and mirror types. A correction adds a version, and the older ones stay."""

import sqlite3
import time
from dataclasses import dataclass

import numpy as np

from heliogauge.optics import Spectrum


@dataclass(frozen=True)
class Standard:
    """One version of a reference mirror's certificate. `uncertainty` is k=2.

    `corrects_ppm` has the band values of an instrument's certificate that this mends, if the store lacked that one.
    """

    name: str
    version: int
    spectrum: Spectrum
    uncertainty: float
    corrects_ppm: tuple[int, ...] = ()


@dataclass(frozen=True)
class MirrorType:
    """One version of a mirror type. `clean` is its clean solar-weighted reflectance, with `uncertainty` (k=2)."""

    name: str
    version: int
    spectrum: Spectrum | None
    clean: float | None
    uncertainty: float
    collector: str
    scattering: str


def _packed(spectrum: Spectrum) -> bytes:
    return np.column_stack([spectrum.wavelength_nm, spectrum.value]).astype("<f8").tobytes()


def _unpacked(blob: bytes, source: str) -> Spectrum:
    points = np.frombuffer(blob, "<f8").reshape(-1, 2)
    return Spectrum(points[:, 0], points[:, 1], source)


def _source(spectrum: Spectrum) -> str:
    # A file name need not be valid Unicode.
    return spectrum.source.encode(errors="replace").decode()


def add_standard(db: sqlite3.Connection, standard: Standard) -> None:
    spectrum = standard.spectrum
    db.execute(
        "INSERT INTO standards VALUES (?, ?, ?, ?, ?, ?, ?)",
        (
            standard.name,
            standard.version,
            int(time.time()),
            _source(spectrum),
            _packed(spectrum),
            standard.uncertainty,
            " ".join(map(str, standard.corrects_ppm)),
        ),
    )


def standards(db: sqlite3.Connection) -> dict[str, list[Standard]]:
    """Every version by name, oldest first."""
    found: dict[str, list[Standard]] = {}
    query = "SELECT name, version, source, spectrum, uncertainty, corrects_ppm FROM standards ORDER BY name, version"
    for name, version, source, blob, uncertainty, corrects in db.execute(query):
        standard = Standard(name, version, _unpacked(blob, source), uncertainty, tuple(map(int, corrects.split())))
        found.setdefault(name, []).append(standard)
    return found


def add_mirror_type(db: sqlite3.Connection, mirror_type: MirrorType) -> None:
    spectrum = mirror_type.spectrum
    db.execute(
        "INSERT INTO mirror_types VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            mirror_type.name,
            mirror_type.version,
            int(time.time()),
            _source(spectrum) if spectrum else None,
            _packed(spectrum) if spectrum else None,
            mirror_type.clean,
            mirror_type.uncertainty,
            mirror_type.collector,
            mirror_type.scattering,
        ),
    )


def mirror_types(db: sqlite3.Connection) -> dict[str, MirrorType]:
    """The latest version of each, by name."""
    query = (
        "SELECT name, max(version), source, spectrum, clean, uncertainty, collector, scattering "
        "FROM mirror_types GROUP BY name ORDER BY name"
    )
    return {
        name: MirrorType(name, version, _unpacked(blob, source) if blob else None, *rest)
        for name, version, source, blob, *rest in db.execute(query)
    }
