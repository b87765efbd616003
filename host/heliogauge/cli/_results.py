"""Commands that read results out of the store."""

from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

import heliogauge
from heliogauge.cli._options import Json, Store
from heliogauge.cli._output import VALUE_TITLES, counted, note, print_json, print_table, utc, values, verdict

_Plant = Annotated[str | None, Option(help="Only this plant.")]
_Label = Annotated[str | None, Option(help="Only this mirror, or all under it: L1/C2 takes L1/C2/M3/07.")]
_Instrument = Annotated[str | None, Option(help="Only the instrument with this serial number.")]
_Since = Annotated[str | None, Option(help="From this ISO date or time; UTC unless it has an offset.")]
_Until = Annotated[str | None, Option(help="To the end of this ISO date, or up to this time.")]
_Replaced = Annotated[bool, Option("--with-replaced", help="Also the readings that were taken again.")]

_TABLE_ROWS = 50


def _moment(text: str | None, option: str, *, whole_day: bool = False) -> datetime | None:
    if text is None:
        return None
    try:
        moment = datetime.fromisoformat(text)
        return moment + timedelta(days=1) if whole_day and len(text) <= len(date.max.isoformat()) else moment
    except (ValueError, OverflowError):
        raise typer.BadParameter(f"{text!r} is not like 2026-06-21 or 2026-06-21T14:30", param_hint=option) from None


def _filter(
    plant: str | None, label: str | None, instrument: str | None, since: str | None, until: str | None
) -> "heliogauge.Filter":
    start, end = _moment(since, "--since"), _moment(until, "--until", whole_day=True)
    return heliogauge.Filter(plant=plant, label=label, instrument=instrument, since=start, until=end)


def list_readings(
    mirrors: Annotated[bool, Option("--mirrors", help="The mean of each visit's good spots.")] = False,
    last: Annotated[
        int | None,
        Option(min=1, help=f"Only the latest so many. Default: {_TABLE_ROWS}, or all with --json."),
    ] = None,
    plant: _Plant = None,
    label: _Label = None,
    instrument: _Instrument = None,
    since: _Since = None,
    until: _Until = None,
    with_replaced: _Replaced = False,
    store: Store = None,
    as_json: Json = False,
) -> None:
    """List stored readings, with uncertainties (k=2)."""
    where = _filter(plant, label, instrument, since, until)
    most = last or (None if as_json else _TABLE_ROWS)
    if mirrors:
        means = heliogauge.list_mirrors(where, store=store)[-most if most else 0 :]
        found: object = {"mirrors": means}
        titles = ["Time (UTC)", "Mirror", "Good spots", *VALUE_TITLES]
        rows = [[utc(m.time), m.label, f"{m.spots} of {m.spots + m.left_out}", *values(m)] for m in means]
    else:
        readings = heliogauge.list_readings(where, with_replaced=with_replaced, last=most, store=store)
        found = {"readings": readings}
        titles = ["Time (UTC)", "Mirror", "Spot", *VALUE_TITLES, "State"]
        rows = [[utc(r.time), r.label, str(r.spot or ""), *values(r), verdict(r)] for r in readings]
    if as_json:
        print_json(found)
    elif not rows:
        from heliogauge.store._database import store_path

        chosen = where != heliogauge.Filter()
        advice = " match that choice. Labels are case-sensitive." if chosen else ". `heliogauge sync` downloads them."
        print(f"No readings in {store_path(store)}{advice}")
    else:
        print_table([titles, *rows])
        if last is None and len(rows) == _TABLE_ROWS:
            note(f"These are the latest {_TABLE_ROWS}; --last shows more.")


def export(
    file: Annotated[Path, Argument(help="The .csv or .json file to write.")],
    file_format: Annotated[Literal["csv", "json"] | None, Option("--format", help="Default: by extension.")] = None,
    plant: _Plant = None,
    label: _Label = None,
    instrument: _Instrument = None,
    since: _Since = None,
    until: _Until = None,
    with_replaced: _Replaced = False,
    store: Store = None,
    as_json: Json = False,
) -> None:
    """Write readings to a CSV or JSON file."""
    where = _filter(plant, label, instrument, since, until)
    count = heliogauge.export(file, where, file_format=file_format, with_replaced=with_replaced, store=store)
    if as_json:
        print_json({"file": file, "readings": count})
    else:
        print(f"Wrote {counted(count, 'reading')} to {file}")


def report(
    file: Annotated[Path, Argument(help="The HTML file to write.")] = Path("heliogauge-report.html"),
    plant: _Plant = None,
    label: _Label = None,
    instrument: _Instrument = None,
    since: _Since = None,
    until: _Until = None,
    store: Store = None,
    as_json: Json = False,
) -> None:
    """Write one self-contained HTML report with plots."""
    page = heliogauge.report(file, _filter(plant, label, instrument, since, until), store=store)
    if as_json:
        print_json({"report": page})
    else:
        print(f"Report: {page}")


def rederive(store: Store = None, as_json: Json = False) -> None:
    """Derive every result again from its raw record."""
    count = heliogauge.rederive(store=store)
    if as_json:
        print_json({"readings": count})
    else:
        print(f"Derived {counted(count, 'reading')} again.")
