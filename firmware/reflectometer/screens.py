"""The words on the LCD: four rows of 20 characters."""

from heliogauge_shared import VERSION, commands, flags, records
from heliogauge_shared.commands import Refusal
from heliogauge_shared.fields import NO_TEMPERATURE
from heliogauge_shared.reflectometer import PPM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from reflectometer.field_round import FieldRound
    from reflectometer.instrument import Instrument, Result

_GO_ON = "MEASURE or BACK"
_ANY_KEY = "Press any button"
TRAP_PROMPT = ["Calibrate 1/2", "Place on light trap", "", _GO_ON]
NO_ROUTE = ["NO ROUTE", "Load one from a", "computer.", _ANY_KEY]
_REFUSALS = {
    commands.LOG_FULL: ["LOG FULL", "Nothing was saved.", "Sync to a computer."],
    commands.FLASH_FAULT: ["MEMORY FAULT", "Nothing was saved.", "Sync to a computer."],
    commands.NO_STANDARD: ["NO STANDARD", "Load its certificate", "from a computer."],
    commands.NOT_CALIBRATED: ["NOT CALIBRATED", "Calibrate first.", ""],
    commands.NO_TRAP: ["NOT CALIBRATED", "Start again with", "the light trap."],
    commands.NOT_DARK: ["NOT DARK", "Is the head on the", "light trap?"],
}


def _spread(left: str, right: str) -> str:
    return left + " " * max(1, 20 - len(left) - len(right)) + right


def flag_words(found: int) -> str:
    """The first flag, with a plus sign if there are more."""
    words = [word for bit, _, word in flags.NAMES if found & bit]
    return words[0] + ("+" if len(words) > 1 else "")


def result_row(result: Result, mean: float | None) -> str:
    if result.flags & flags.VOID:
        return "REJECTED: " + flag_words(result.flags)
    if result.flags:
        return _spread("?%.2f%%?" % (100 * result.solar), flag_words(result.flags))
    value = "Last %.2f%%" % (100 * result.solar)
    if mean is not None:
        return _spread(value, "av %.2f" % (100 * mean))
    return _spread(value, "C %.1f%%" % (100 * result.cleanliness)) if result.cleanliness else value


def status_row(instrument: Instrument) -> str:
    free = instrument.free_readings()
    return _spread("Bat %d%%" % instrument.battery.percent(), "Free %d" % free if free else "LOG FULL")


def home(instrument: Instrument, place: FieldRound) -> list[str]:
    if place.last:
        outcome = result_row(place.last, place.mean)
    else:
        found = instrument.conditions_now()
        outcome = "Warning: " + flag_words(found) if found else "Ready"
    if place.point >= place.points:
        return ["Round finished", "DOWN to go back", outcome, status_row(instrument)]
    spot = "%s %d/%d" % ("Redo" if place.retaking else "Spot", place.spot, instrument.settings["spots"])
    progress = "#%d/%d" % (place.point + 1, place.points) if place.on_route else ""
    return [place.label(), _spread(spot, progress), outcome, status_row(instrument)]


def measuring(title: str) -> list[str]:
    return [title, "Measuring", "Hold still", ""]


def host_result(instrument: Instrument, label: str, result: Result) -> list[str]:
    return [label, "Asked by computer", result_row(result, None), status_row(instrument)]


def standard_prompt(instrument: Instrument) -> list[str]:
    standard = instrument.scale.standard
    if not standard:
        raise Refusal(commands.NO_STANDARD)
    return ["Calibrate 2/2", "Place on standard", standard.name, _GO_ON]


def check_prompt(instrument: Instrument) -> list[str]:
    calibration = instrument.scale.calibration
    if not calibration:
        raise Refusal(commands.NOT_CALIBRATED)
    return ["Check", "Place on standard", calibration.standard.name, _GO_ON]


def accepted(instrument: Instrument) -> list[str]:
    if instrument.scale.failed_check:
        return ["CHECK FAILED", "Clean the head, then", "calibrate.", _ANY_KEY]
    return saved("Calibrated", 0)


def saved(title: str, change_ppm: int) -> list[str]:
    return [title, "Changed by %.2f%%" % (100 * change_ppm / PPM) if change_ppm else "", "", _ANY_KEY]


def refused(refusal: Refusal) -> list[str]:
    if refusal.reason == commands.LARGE_CHANGE:
        change = "Off by %.1f%%" % (100 * int(refusal.detail) / PPM)
        return [change, "Is it the standard,", "and is it clean?", "MENU keep  BACK drop"]
    if refusal.reason == commands.FLAGGED:
        return ["REJECTED: " + flag_words(int(refusal.detail)), "Nothing was saved.", "", _ANY_KEY]
    return _REFUSALS.get(refusal.reason, ["REFUSED", refusal.reason, ""]) + [_ANY_KEY]


def menu(items: list[str], chosen: int) -> list[str]:
    top = max(0, chosen - 3)
    return [(">" if i == chosen else " ") + items[i] for i in range(top, top + 4)]


def about(instrument: Instrument) -> list[str]:
    scale, log = instrument.scale, instrument.log
    utc, centi_c = instrument.clock.utc(), instrument.head.centi_c()
    if not scale.calibration:
        age = "Not calibrated"
    elif records.NO_TIME in (utc, scale.confirmed_utc):
        age = "Cal age unknown"
    else:
        age = "Cal %d h old" % (abs(utc - scale.confirmed_utc) // 3600)
    return [
        _spread("v" + VERSION, "" if centi_c == NO_TEMPERATURE else "Head %d C" % round(centi_c / 100)),
        (scale.mirror_type and scale.mirror_type.name) or "No mirror type",
        age,
        "Unsynced %d" % log.unsynced,
    ]


def for_host(prompt: list[str]) -> list[str]:
    return prompt[:3] + ["Go on at computer"]
