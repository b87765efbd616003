"""Loading an instrument with what it needs to work alone."""

import os
import sqlite3
from collections import Counter
from collections.abc import Sequence

from heliogauge._errors import InputError
from heliogauge.device import _reflectometer
from heliogauge.device._link import Link
from heliogauge.device._reflectometer import connect_reflectometer
from heliogauge.formats import read_route
from heliogauge.store._database import StorePath, open_store
from heliogauge.workflows._instrument import ReflectometerInfo, describe
from heliogauge.workflows._references import (
    NO_MIRROR_TYPE,
    References,
    mirror_type_for_board,
    standard_for_board,
)
from heliogauge.workflows._sync import set_clock
from heliogauge.workflows._text import checked_text, unknown
from heliogauge_shared import commands


def configure(
    port: str | None = None,
    *,
    standard: str | None = None,
    mirror_type: str | None = None,
    route: Sequence[str] | str | os.PathLike[str] | None = None,
    spots: int | None = None,
    sleep_after_s: int | None = None,
    stale_after_h: int | None = None,
    store: StorePath = None,
) -> ReflectometerInfo:
    """Set an instrument's clock, and load it with what is given. All else stays as it is.

    `standard` and `mirror_type` are names in the store; an empty `mirror_type` means none. Those that the
    instrument carries already are brought up to date. `route` is a list of labels or a file of them, and an
    empty list removes it.
    """
    settings = _checked_settings(spots=spots, sleep_after_s=sleep_after_s, stale_after_h=stale_after_h)
    labels = None if route is None else _checked_route(route)
    with connect_reflectometer(port) as link, open_store(store, create=True) as db:
        load_references(link, db, standard, mirror_type)
        _reflectometer.change_settings(link, settings)
        if labels is not None:
            _reflectometer.send_route(link, labels)
        return describe(link)


def load_references(link: Link, db: sqlite3.Connection, standard: str | None, mirror_type: str | None) -> None:
    """Set the clock, and load a standard and a mirror type, or the latest versions of those on the board."""
    references = References(db)
    status = _reflectometer.status(link)
    if standard is not None and standard not in references.standards:
        raise unknown("standard", standard, references.standards)
    if mirror_type and mirror_type not in references.mirror_types:
        raise unknown("mirror type", mirror_type, references.mirror_types)

    if standard is not None:
        certificate = references.standards[standard][-1]
        carried = status.calibration.standard if status.calibration else None
        if carried and carried.name == standard and not references.standard_in_store(carried):
            raise InputError(
                f"{link.port}: the instrument was calibrated against another standard called {standard!r}. Give "
                "this one another name; or, to mend that one's certificate, sync and use `heliogauge standard correct`."
            )
        entries = [standard_for_board(certificate, status.bands)]
    else:
        latest = references.standard_in_store(status.standard) if status.standard else None
        entries = [standard_for_board(latest, status.bands)] if latest else []

    name = status.mirror_type.name if mirror_type is None and status.mirror_type else mirror_type
    chosen = references.mirror_types.get(name) if name else NO_MIRROR_TYPE

    set_clock(link, db)
    for entry in entries:
        _reflectometer.load(link, entry)
    if chosen:
        _reflectometer.load(link, mirror_type_for_board(chosen, status.bands))


def _checked_settings(**given: int | None) -> dict[str, int]:
    settings = {name: value for name, value in given.items() if value is not None}
    for name, value in settings.items():
        _, least, greatest = commands.REFLECTOMETER_SETTINGS[name]
        if not isinstance(value, int) or not least <= value <= greatest:
            raise InputError(f"--{name.replace('_', '-')} is a whole number from {least} to {greatest}, not {value}")
    return settings


def _checked_route(route: Sequence[str] | str | os.PathLike[str]) -> list[str]:
    if isinstance(route, str | os.PathLike):
        return read_route(route)
    if len(route) > commands.ROUTE_POINTS:
        raise InputError(f"The route has {len(route)} points, and the most is {commands.ROUTE_POINTS}")
    labels = [checked_text(label, "label", commands.LABEL_BYTES) for label in route]
    label, count = Counter(labels).most_common(1)[0] if labels else ("", 0)
    if count > 1:
        raise InputError(f"The route has the label {label!r} {count} times")
    return labels
