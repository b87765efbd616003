"""Adding and correcting the reference mirrors of a store."""

import sqlite3
from dataclasses import replace
from pathlib import Path

from heliogauge._errors import InputError
from heliogauge.optics import Spectrum
from heliogauge.reflectometer._bands import band_means
from heliogauge.store import _catalogue, _logs
from heliogauge.store._catalogue import Standard
from heliogauge.store._database import StorePath, open_store, transaction
from heliogauge.workflows._derive import derive_all
from heliogauge.workflows._log_history import carried_standards
from heliogauge.workflows._references import is_known_as, same_ppm, same_values
from heliogauge.workflows._spectra import (
    DEFAULT_UNCERTAINTY,
    SpectrumSource,
    as_spectrum,
    checked_uncertainty,
    same_spectrum,
    stock_bands,
)
from heliogauge.workflows._text import checked_text, unknown
from heliogauge_shared import commands, flags
from heliogauge_shared import reflectometer as board

_DARKEST_STANDARD = 0.3


def add_standard(
    certificate: SpectrumSource,
    *,
    name: str | None = None,
    uncertainty: float = DEFAULT_UNCERTAINTY,
    store: StorePath = None,
) -> Standard:
    """Register a reference mirror by its certified spectrum and the certificate's uncertainty (k=2).

    The name is the file's by default. Adding the same again does nothing; other values under a known name are
    refused, since that is either another mirror or a job for `correct_standard`.
    """
    spectrum = as_spectrum(certificate)
    standard = new_standard(Path(spectrum.source).stem if name is None else name, spectrum, uncertainty)
    with open_store(store, create=True) as db, transaction(db):
        return enter_standard(db, standard)


def new_standard(name: str, spectrum: Spectrum, uncertainty: float) -> Standard:
    name = checked_text(name, "standard's name", commands.NAME_BYTES)
    seen = band_means(spectrum, stock_bands())
    if seen.min() < _DARKEST_STANDARD or seen.max() > flags.MAX_REFLECTANCE:
        raise InputError(
            f"{spectrum.source}: the reflectance in the LEDs' bands runs from {seen.min():.3f} to "
            f"{seen.max():.3f}, which is not that of a reference mirror ({_DARKEST_STANDARD:g} to 1)"
        )
    return Standard(name, 1, spectrum, checked_uncertainty(uncertainty))


def enter_standard(db: sqlite3.Connection, standard: Standard) -> Standard:
    versions = _catalogue.standards(db).get(standard.name, [])
    if (
        versions
        and same_spectrum(versions[-1].spectrum, standard.spectrum)
        and versions[-1].uncertainty == standard.uncertainty
    ):
        return versions[-1]
    carried = _carried_standards(db, standard.name)
    if versions or (carried and not any(same_values(standard, one) for one in carried)):
        raise InputError(
            f"{standard.spectrum.source}: the store knows a standard called {standard.name!r} with other values. "
            "Give another mirror or a renewed certificate its own --name. To mend a wrong certificate, and "
            "every reading that rests on it, use `heliogauge standard correct`."
        )
    _catalogue.add_standard(db, standard)
    derive_all(db)
    return standard


def correct_standard(
    name: str, certificate: SpectrumSource, *, uncertainty: float | None = None, store: StorePath = None
) -> Standard:
    """Replace a standard's wrong certificate, and derive again every reading that rests on it.

    The old certificate stays in the store. The uncertainty (k=2) is unchanged by default.
    """
    spectrum = as_spectrum(certificate)
    with open_store(store, create=False) as db, transaction(db):
        known = _catalogue.standards(db)
        versions, carried = known.get(name, []), _carried_standards(db, name)
        if not versions and not carried:
            raise unknown("standard", name, known)
        if uncertainty is None:
            uncertainty = versions[-1].uncertainty if versions else carried[-1].uncertainty_ppm / board.PPM
        corrects: list[int] = []
        if carried and not any(is_known_as(versions, one) for one in carried):
            corrects = carried[0].reflectance_ppm
            if not all(same_ppm(corrects, one.reflectance_ppm) for one in carried):
                raise InputError(
                    f"The store's instruments carry different standards called {name!r}. First register the one "
                    "that you mean, by its wrong certificate, with `heliogauge standard add`."
                )
        standard = new_standard(name, spectrum, uncertainty)
        standard = replace(standard, version=len(versions) + 1, corrects_ppm=tuple(corrects))
        _catalogue.add_standard(db, standard)
        derive_all(db)
    return standard


def list_standards(*, store: StorePath = None) -> list[Standard]:
    """The latest certificate of each standard."""
    with open_store(store, create=False) as db:
        return [versions[-1] for versions in _catalogue.standards(db).values()]


def _carried_standards(db: sqlite3.Connection, name: str) -> list[board.Standard]:
    """The standards of this name that instruments were calibrated against."""
    carried = (standard for log in _logs.log_ids(db) for standard in carried_standards(db, log).values())
    return list({standard.pack(): standard for standard in carried if standard.name == name}.values())
