"""The options that choose among stored results."""

from datetime import date, datetime, timedelta
from typing import Annotated

import typer
from typer import Option

import heliogauge

OnlyPlant = Annotated[str | None, Option(help="Only this plant.")]
OnlyLabel = Annotated[str | None, Option(help="Only this mirror, or all under it: L1/C2 takes L1/C2/M3/07.")]
OnlyInstrument = Annotated[str | None, Option(help="Only the instrument with this serial number.")]
Since = Annotated[str | None, Option(help="From this ISO date or time; UTC unless it has an offset.")]
Until = Annotated[str | None, Option(help="To the end of this ISO date, or up to this time.")]


def moment_option(text: str | None, option: str, *, whole_day: bool = False) -> datetime | None:
    if text is None:
        return None
    try:
        moment = datetime.fromisoformat(text)
        return moment + timedelta(days=1) if whole_day and len(text) <= len(date.max.isoformat()) else moment
    except (ValueError, OverflowError):
        raise typer.BadParameter(f"{text!r} is not like 2026-06-21 or 2026-06-21T14:30", param_hint=option) from None


def chosen(
    plant: str | None, label: str | None, instrument: str | None, since: str | None, until: str | None
) -> "heliogauge.Filter":
    start, end = moment_option(since, "--since"), moment_option(until, "--until", whole_day=True)
    return heliogauge.Filter(plant=plant, label=label, instrument=instrument, since=start, until=end)
