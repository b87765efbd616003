"""A field round on an emulated reflectometer, from calibration to report."""

import os
import random
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from heliogauge._errors import DeviceError, InputError
from heliogauge.device import _reflectometer
from heliogauge.device._reflectometer import connect_reflectometer
from heliogauge.emulator import Conditions, EmulatedReflectometer
from heliogauge.optics import Spectrum, solar_weighted
from heliogauge.reflectometer._reading import MirrorMean, Reading, mirror_means
from heliogauge.store._catalogue import MirrorType
from heliogauge.store._database import StorePath, open_store, store_path
from heliogauge.store._query import Selection, select_readings
from heliogauge.workflows._emulate import dusty, emulated_mirrors, emulated_standard, enter_and_load
from heliogauge.workflows._readings import output_path
from heliogauge.workflows._report import report_readings
from heliogauge.workflows._spectra import SpectrumSource
from heliogauge.workflows._sync import sync_link
from heliogauge.workflows._text import DEMO_PLANT

Watch = Callable[[str, list[str]], None]

_SPOTS = 3
_FIELD_READINGS = 18
_MAX_READINGS = 1000
_MORNING_C, _NOON_C = 20.0, 40.0
_WALK_S = 2.0


@dataclass(frozen=True, kw_only=True)
class ReflectometerDemo:
    """`true_solar_weighted` has the value of the emulated surface under each of `readings`."""

    readings: list[Reading]
    true_solar_weighted: list[float]
    mirrors: list[MirrorMean]
    store: Path
    report: Path


def demo_reflectometer(
    *,
    mirror: SpectrumSource | None = None,
    clean: SpectrumSource | None = None,
    readings: int | None = None,
    store: StorePath = None,
    report: str | os.PathLike[str] | None = None,
    watch: Watch | None = None,
) -> ReflectometerDemo:
    """Boot the firmware, calibrate, take a round by button presses, sync, and write a report.

    The round is of invented dusty mirrors, or of `mirror`, which is what the optics collect. `clean` is the
    clean spectrum of their type. Store and report go into a new temporary folder unless they are named: the
    user's own store is never the default. `watch` is called with each stage and the LCD's rows after it.
    """
    count = readings if readings is not None else _FIELD_READINGS if mirror is None else _SPOTS
    if not 1 <= count <= _MAX_READINGS:
        raise InputError(f"--readings is a number from 1 to {_MAX_READINGS}, not {count}")
    surface, mirror_type = emulated_mirrors(mirror, clean)
    surfaces = [surface] * count if surface else _dusty_field(mirror_type, count)
    labels = [f"L{1 + i // 16}/C{1 + i // 4 % 4}/M{1 + i % 4}/07" for i in range(-(-count // _SPOTS))]
    database, page = demo_files(store, report, "report.html")
    watch = watch or (lambda stage, rows: None)
    standard = emulated_standard()

    with (
        open_store(database, create=True) as db,
        EmulatedReflectometer(Conditions(head_c=_MORNING_C)) as board,
    ):
        with connect_reflectometer(board.port) as link:
            enter_and_load(link, db, standard, mirror_type)
            _reflectometer.send_route(link, labels)
        # The round takes longer on the board than it takes to emulate, so it is dated back to end by now.
        board._set_clock(time.time() - 60 - 5 * count)
        board.plug(False)
        _take_round(board, standard.spectrum, surfaces, watch, with_slip=surface is None)
        board.plug()
        board._set_clock(time.time())
        with connect_reflectometer(board.port) as link:
            synced = sync_link(link, db, DEMO_PLANT, lambda done, total: None)
        taken = list(select_readings(db, Selection(instrument=synced.instrument, log=synced.log)))
        report_readings(page, db, taken)
    return ReflectometerDemo(
        readings=taken,
        true_solar_weighted=[solar_weighted(spot) for spot in surfaces],
        mirrors=mirror_means(taken),
        store=database,
        report=page,
    )


def demo_files(store: StorePath, report: str | os.PathLike[str] | None, name: str) -> tuple[Path, Path]:
    """Where a demo's store and report go: a new temporary folder, for those that are not named."""
    folder = Path() if store and report else Path(tempfile.mkdtemp(prefix="heliogauge-demo-"))
    database = store_path(store or folder / "store.sqlite")
    return database, output_path(report or folder / name, database)


def _dusty_field(mirror_type: MirrorType | None, count: int) -> list[Spectrum]:
    chance = random.Random(1)
    depths = [chance.uniform(0.01, 0.12) for _ in range(0, count, _SPOTS)]
    return [dusty(mirror_type, depths[i // _SPOTS] * chance.gauss(1, 0.04)) for i in range(count)]


def _press(board: EmulatedReflectometer, *buttons: str, expect: str) -> list[str]:
    rows = [board.press(button) for button in buttons][-1]
    if not any(row.startswith(expect) for row in rows):
        raise DeviceError(f"The emulated reflectometer shows {' | '.join(rows)!r} in place of {expect!r}")
    return rows


def _take_round(
    board: EmulatedReflectometer, standard: Spectrum, surfaces: list[Spectrum], watch: Watch, with_slip: bool
) -> None:
    board.place_on(None)
    _press(board, "menu", "menu", "measure", expect="Place on standard")
    board.place_on(standard)
    watch("Calibrated against the light trap and the standard", _press(board, "measure", expect="Calibrated"))
    board.press("back")

    rows: list[str] = []
    for index, surface in enumerate(surfaces):
        board.conditions.head_c = _MORNING_C + (_NOON_C - _MORNING_C) * index / len(surfaces)
        board.place_on(surface)
        board.wait(_WALK_S)
        if with_slip and index == 1:
            board.conditions.alignment = lambda time_s: 1 - 0.05 * (time_s % 1)
            watch(
                "The head slipped, so this spot is taken again",
                _press(board, "measure", expect="REJECTED: MOVED"),
            )
            board.conditions.alignment = None
        rows = board.press("measure")
        if rows[2].startswith("REJECTED"):
            raise InputError(f"{surface.source}: the instrument does not take this for a mirror. It shows {rows[2]!r}.")
    watch(f"Took {len(surfaces)} readings", rows)

    board.place_on(standard)
    watch(
        "Checked the standard for drift",
        _press(board, "menu", "down", "menu", "measure", expect="Check passed"),
    )
    board.press("back")
