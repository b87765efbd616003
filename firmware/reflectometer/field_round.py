"""Where the technician is: which mirror, which spot, and what a retake would replace."""

from micropython import const

from heliogauge_shared import flags, records
from heliogauge_shared.fields import Cursor
from heliogauge_shared.reflectometer import Reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from reflectometer.instrument import Instrument, Result
    from reflectometer.route import Route

_NUMBERED_POINTS = const(9999)
_MAX_VISIT_RECORDS = const(60000)
_RECALLED_READINGS = const(40)


class _Visit:
    """One stay at one mirror."""

    def __init__(self, point: int, spot: int = 1, sequence: int = 0) -> None:
        self.point = point
        self.spot = spot
        self.sequence = sequence
        self.good: dict[int, float] = {}


class FieldRound:
    def __init__(self, instrument: Instrument, route: Route) -> None:
        self._instrument = instrument
        self._route = route
        self._here = _Visit(0)
        # The visit and spot of the latest reading that has a value; and where to return after its retake.
        self._taken: tuple[_Visit, int] | None = None
        self._return_to: tuple[_Visit, int] | None = None
        self.last: Result | None = None
        # The mean of the mirror that `last` completed, if it has several spots and all are good.
        self.mean: float | None = None
        self._resume()

    @property
    def has_route(self) -> bool:
        return self._route.points > 0

    @property
    def on_route(self) -> bool:
        return self.has_route and self._instrument.settings["use_route"] == 1

    @property
    def points(self) -> int:
        return self._route.points if self.on_route else _NUMBERED_POINTS

    @property
    def point(self) -> int:
        """Counts from 0. It equals `points` once the round is finished."""
        return self._here.point

    @property
    def spot(self) -> int:
        return self._here.spot

    @property
    def retaking(self) -> bool:
        return self._return_to is not None

    def label(self) -> str:
        return self._route.label(self.point) if self.on_route else "P%04d" % (self.point + 1)

    def use_route(self, wanted: bool) -> None:
        """Begin the route, or the numbered labels, from the start."""
        instrument = self._instrument
        instrument.settings.update({"use_route": int(wanted), "round_from": instrument.log.next_sequence})
        self._go_to(0)

    def step(self, by: int) -> None:
        self._go_to(max(0, min(self.points - 1, self.point + by)))

    def toggle_retake(self) -> None:
        """Go back to the spot that was measured last, or give that up."""
        if self._return_to:
            self._move(self._return_to)
            self._return_to = None
        elif self._taken:
            self._return_to = (self._here, self.spot)
            self._move(self._taken)

    def measure(self) -> None:
        here = self._here
        if self._instrument.log.next_sequence - here.sequence > _MAX_VISIT_RECORDS:
            here.sequence = 0
        result = self._instrument.measure(self.label(), here.spot, here.sequence)
        here.sequence = here.sequence or result.record.sequence
        self.last, self.mean = result, None
        self._return_to = None
        self._advance(result.flags, result.solar)

    def _advance(self, found: int, solar: float | None) -> None:
        here = self._here
        here.good.pop(here.spot, None)
        if found & flags.VOID:
            self._taken = None  # the next reading replaces this one anyway
            return
        if not found and solar is not None:
            here.good[here.spot] = solar
        self._taken = (here, here.spot)
        if here.spot < self._instrument.settings["spots"]:
            here.spot += 1
            return
        if len(here.good) == here.spot > 1:
            self.mean = sum(here.good.values()) / here.spot
        self._here = _Visit(here.point + 1)

    def _move(self, place: tuple[_Visit, int]) -> None:
        self._here = place[0]
        self._here.spot = place[1]

    def _go_to(self, point: int) -> None:
        self._here = _Visit(point)
        self._taken = self._return_to = self.last = self.mean = None

    def _resume(self) -> None:
        """After a power cut, carry on from the last reading that was taken by button."""
        instrument = self._instrument
        for record in reversed(instrument.log.recent(records.READING, _RECALLED_READINGS)):
            reading = Reading.unpack(Cursor(record.payload))
            if reading.spot and record.sequence >= instrument.settings["round_from"]:
                if self.on_route:
                    point = self._route.find(reading.label)
                else:
                    point = int(reading.label[1:]) - 1 if reading.label[1:].isdigit() else -1
                if 0 <= point < self.points:
                    self._here = _Visit(point, reading.spot, record.sequence - reading.visit_back)
                    self._advance(reading.flags, None)
                return
