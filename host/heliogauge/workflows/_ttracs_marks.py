"""Recording what was done to a T-TraCS's glass sample."""

import sqlite3
from datetime import UTC, datetime, timedelta
from typing import get_args

from heliogauge._errors import InputError
from heliogauge.store import _ttracs
from heliogauge.store._database import StorePath, open_store, transaction
from heliogauge.store._ttracs import MarkKind, TtracsMark
from heliogauge.workflows._text import checked_text, unknown
from heliogauge.workflows._ttracs_derive import derive_outdated_runs
from heliogauge_shared import EMULATED_SERIAL

_NOTE_BYTES = 500
_EARLIEST = datetime(2000, 1, 1, tzinfo=UTC)
_CLOCK_SLACK = timedelta(minutes=5)


def mark_ttracs(
    kind: MarkKind,
    *,
    at: datetime | None = None,
    note: str = "",
    instrument: str | None = None,
    store: StorePath = None,
) -> TtracsMark:
    """Record a "sample-change", a "cleaning", or a "baseline", and derive the runs again.

    A baseline says that the glass is perfectly clean at that time; the first runs within 24 hours measure it.
    A new sample needs one. `at` is now by default, and UTC if it has no zone.
    """
    if kind not in get_args(MarkKind):
        raise InputError(f"There is no mark {kind!r}; choose from {', '.join(get_args(MarkKind))}")
    note = checked_text(note, "note", _NOTE_BYTES, may_be_empty=True)
    now = datetime.now(UTC)
    moment = at.replace(tzinfo=at.tzinfo or UTC) if at else now
    with open_store(store, create=False) as db, transaction(db):
        serial = chosen_sensor(db, instrument)
        # An emulated instrument's time can run ahead of the world's.
        if moment < _EARLIEST or (moment > now + _CLOCK_SLACK and not serial.startswith(EMULATED_SERIAL.hex())):
            raise InputError(
                f"--at {moment.isoformat()} is not in the past, or is before 2000. Without an offset it is UTC."
            )
        number = _ttracs.add_mark(db, serial, int(moment.timestamp()), kind, note)
        derive_outdated_runs(db)
        return next(mark for mark in _ttracs.marks(db) if mark.number == number)


def withdraw_ttracs_mark(number: int, *, store: StorePath = None) -> None:
    """Take back a mark that was wrong, and derive the runs again. It stays on record."""
    with open_store(store, create=False) as db, transaction(db):
        if number not in [mark.number for mark in _ttracs.marks(db)]:
            raise InputError(f"The store has no mark {number}. `heliogauge ttracs marks` lists them.")
        _ttracs.withdraw_mark(db, number)
        derive_outdated_runs(db)


def list_ttracs_marks(*, store: StorePath = None) -> list[TtracsMark]:
    """The marks that stand, oldest first."""
    with open_store(store, create=False) as db:
        return _ttracs.marks(db)


def chosen_sensor(db: sqlite3.Connection, instrument: str | None) -> str:
    known = list(_ttracs.sensors(db))
    if instrument is not None and instrument not in known:
        raise unknown("T-TraCS", instrument, known)
    if instrument is None and len(known) != 1:
        raise InputError(
            f"The store has several T-TraCS ({', '.join(known)}). Choose one with --instrument."
            if known
            else "The store knows no T-TraCS yet. Configure or sync one first."
        )
    return instrument or known[0]
