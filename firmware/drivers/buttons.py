"""Push buttons that close to ground, polled more slowly than they bounce."""

from time import ticks_diff, ticks_ms

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import Pin

_BOUNCE_MS = const(30)
_REPEAT_AFTER_MS = const(500)
_REPEAT_EVERY_MS = const(120)


class Buttons:
    def __init__(self, pins: dict[str, Pin], repeating: tuple[str, ...]) -> None:
        self._pins = pins
        self._repeating = repeating
        self._held = ""
        self._changed_ms = ticks_ms()
        self.repeats = 0

    def pressed(self) -> str:
        """The name of a button that has just gone down, or repeats while held; otherwise empty."""
        now = ticks_ms()
        # Ticks wrap after days, which makes the difference negative.
        elapsed = abs(ticks_diff(now, self._changed_ms))
        if elapsed < _BOUNCE_MS:
            return ""
        if not self._held:
            for name, pin in self._pins.items():
                if not pin():
                    self._held, self._changed_ms, self.repeats = name, now, 0
                    return name
        elif self._pins[self._held]():
            self._held, self._changed_ms = "", now
        elif self._held in self._repeating and elapsed >= (_REPEAT_EVERY_MS if self.repeats else _REPEAT_AFTER_MS):
            self._changed_ms = now
            self.repeats += 1
            return self._held
        return ""
