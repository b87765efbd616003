"""The faults that stand, and the log of what happens. Only a fault's beginning and end are logged."""

from heliogauge_shared import records, ttracs
from heliogauge_shared.commands import Refusal
from state import State

TYPE_CHECKING = False
if TYPE_CHECKING:
    from drivers.ds3231 import DS3231
    from log import Log

_RECENT_EVENTS = 8
_RECENT_BYTES = _RECENT_EVENTS * (records.OVERHEAD_BYTES + len(ttracs.pack_event(0, 0)))
_UNKNOWN = -1


class Journal:
    """A flash that is full or failing never stops the instrument from making itself safe."""

    def __init__(self, log: Log, clock: DS3231) -> None:
        self._log = log
        self._clock = clock
        self._state = State("condition", {"faults": 0, "in_run": _UNKNOWN})
        self.faults = self._state["faults"]
        # The latest events' records, after as many zeros as keep the length the same.
        self.recent = bytes(_RECENT_BYTES)
        for record in log.recent(records.EVENT, _RECENT_EVENTS):
            self.recent = (self.recent + record.raw)[-_RECENT_BYTES:]

    @property
    def is_new(self) -> bool:
        """Whether nothing is known yet of where the tube is."""
        return self._state["in_run"] == _UNKNOWN

    @property
    def in_run(self) -> bool:
        """Whether the tube was last known to be on the lid's side of where it parks."""
        return self._state["in_run"] == 1

    def set_in_run(self, in_run: bool) -> None:
        self._keep("in_run", int(in_run))

    def event(self, event: int, value: int) -> None:
        try:
            record = self._log.append(records.EVENT, self._clock.utc(), ttracs.pack_event(event, value))
        except Refusal:
            return
        self.recent = (self.recent + record.raw)[-_RECENT_BYTES:]

    def set_fault(self, fault: int, stands: bool) -> None:
        if stands != bool(self.faults & fault):
            self.faults ^= fault
            self.event(ttracs.FAULT_BEGAN if stands else ttracs.FAULT_ENDED, fault)
            self._keep("faults", self.faults)

    def _keep(self, name: str, value: int) -> None:
        try:
            self._state.update({name: value})
        except OSError:
            pass
