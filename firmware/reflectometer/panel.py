"""Buttons in, screens out. Each state is the method that takes the next button."""

from heliogauge_shared import commands
from heliogauge_shared.commands import Refusal
from reflectometer import screens

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from drivers.hd44780 import HD44780
    from reflectometer.field_round import FieldRound
    from reflectometer.instrument import Instrument

_MAX_SPOTS = commands.REFLECTOMETER_SETTINGS["spots"][2]


class Panel:
    def __init__(self, lcd: HD44780, instrument: Instrument, place: FieldRound) -> None:
        self._lcd = lcd
        self._instrument = instrument
        self._place = place
        self._chosen = 0
        self._stride = 1
        self._state: Callable[[str], None] = self._on_home
        self._at_home = True
        self.asleep = False
        self._rows: list[str] = []
        # Where a message leads once it has been read.
        self._then: Callable[[], None] = self.home

    def press(self, button: str, repeats: int) -> None:
        self._stride = 1 if repeats < 10 else 10 if repeats < 30 else 50
        try:
            self._state(button)
        except Refusal as refusal:
            self.refuse(refusal)
        except OSError:
            self.refuse(Refusal(commands.FLASH_FAULT))

    def refresh(self) -> None:
        """Bring the battery and the warnings up to date."""
        if self._at_home:
            self.home()

    def sleep(self) -> None:
        """Switch the LCD off. The next button only wakes it, to the question or prompt that it showed."""
        rows, state = self._rows, self._state

        def wake(button: str) -> None:
            self._show(rows, state)

        self._lcd.off()
        if self._at_home:
            self._state, self._then = self._on_message, self.home
        else:
            self._state = wake
        self._at_home, self.asleep = False, True

    def home(self) -> None:
        self._show(screens.home(self._instrument, self._place), self._on_home)
        self._at_home = True
        self._then = self.home

    def tell(self, rows: list[str]) -> None:
        """Show a message until any button is pressed."""
        self._show(rows, self._on_message)
        self._then = self.home

    def refuse(self, refusal: Refusal) -> None:
        asks = refusal.reason == commands.LARGE_CHANGE
        self._show(screens.refused(refusal), self._on_question if asks else self._on_message)
        if refusal.reason not in (commands.FLAGGED, commands.NOT_DARK):
            self._then = self.home

    def _show(self, rows: list[str], state: Callable[[str], None]) -> None:
        self._state, self._at_home, self.asleep = state, False, False
        self._rows = rows
        self._lcd.show(rows)

    def _on_message(self, button: str) -> None:
        self._then()

    def _on_home(self, button: str) -> None:
        place = self._place
        if button == "menu":
            self._chosen = 0
            self._menu()
            return
        if button == "measure" and place.point < place.points:
            # Few rows change, since each takes 8 ms of the second that a reading may last.
            rows = screens.home(self._instrument, place)
            rows[2] = "Hold still"
            self._lcd.show(rows)
            place.measure()
        elif button == "back":
            place.toggle_retake()
        elif button in ("up", "down"):
            place.step(self._stride if button == "up" else -self._stride)
        self.home()

    def _items(self) -> list[tuple[str, Callable[[], None]]]:
        return [
            ("Calibrate", self._ask_for_trap),
            ("Check standard", self._ask_for_check),
            ("Spots a mirror: %d" % self._instrument.settings["spots"], self._more_spots),
            ("Labels: " + ("route" if self._place.on_route else "numbers"), self._other_labels),
            ("Status", self._status),
        ]

    def _menu(self) -> None:
        self._show(screens.menu([text for text, _ in self._items()], self._chosen), self._on_menu)

    def _on_menu(self, button: str) -> None:
        items = self._items()
        if button == "menu":
            items[self._chosen][1]()
        elif button == "back":
            self.home()
        elif button in ("up", "down"):
            self._chosen = (self._chosen + (1 if button == "down" else -1)) % len(items)
            self._menu()

    def _more_spots(self) -> None:
        settings = self._instrument.settings
        settings.update({"spots": settings["spots"] % _MAX_SPOTS + 1})
        self._place.step(0)
        self._menu()

    def _other_labels(self) -> None:
        if self._place.has_route:
            self._place.use_route(not self._place.on_route)
            self._menu()
        else:
            self.tell(screens.NO_ROUTE)

    def _status(self) -> None:
        self.tell(screens.about(self._instrument))

    def _ask(self, rows: list[str], again: Callable[[], None], action: Callable[[], None]) -> None:
        """Wait for MEASURE on a trap or standard. A rejected sweep leads back to the same prompt."""

        def on_prompt(button: str) -> None:
            if button == "measure":
                self._lcd.show(screens.measuring(rows[0]))
                action()
            elif button == "back":
                self.home()

        self._show(rows, on_prompt)
        self._then = again

    def _ask_for_trap(self) -> None:
        self._instrument.begin_calibration()
        self._ask(screens.TRAP_PROMPT, self._ask_for_trap, self._take_trap)

    def _take_trap(self) -> None:
        self._instrument.measure_trap()
        self._ask_for_standard()

    def _ask_for_standard(self) -> None:
        self._ask(screens.standard_prompt(self._instrument), self._ask_for_standard, self._take_standard)

    def _take_standard(self) -> None:
        self.tell(screens.saved("Calibrated", self._instrument.measure_standard()))

    def _ask_for_check(self) -> None:
        self._ask(screens.check_prompt(self._instrument), self._ask_for_check, self._take_check)

    def _take_check(self) -> None:
        self.tell(screens.saved("Check passed", self._instrument.check()))

    def _on_question(self, button: str) -> None:
        if button == "menu":
            self._instrument.accept()
            self.tell(screens.accepted(self._instrument))
        elif button == "back":
            self.home()
