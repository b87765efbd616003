"""An emulated reflectometer: the real firmware, on modelled parts wired as the board file says."""

import random
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import Self

from heliogauge import _firmware
from heliogauge._errors import InputError
from heliogauge.emulator._circuit import Circuit, Forecast, steady
from heliogauge.emulator._interpreter import Interpreter
from heliogauge.emulator._optical_head import Conditions, OpticalHead
from heliogauge.emulator._parts.ads131m02 import ADS131M02
from heliogauge.emulator._parts.ds3231 import DS3231
from heliogauge.emulator._parts.flash import Flash
from heliogauge.emulator._parts.lcd import Lcd
from heliogauge.emulator._parts.tmp102 import TMP102
from heliogauge.optics import Spectrum
from heliogauge_shared import EMULATED_SERIAL

_INSTRUMENT = "reflectometer"
_CLOCK_ADDRESS = 0x68
_OSCILLATOR_ERROR = 40e-6
_RELEASE_S = 0.08


class Rig:
    """The parts and their wiring. Tests reach in here to plant faults."""

    def __init__(
        self,
        conditions: Conditions,
        seed: int,
        real_time: bool = False,
        image: bytes | None = None,
        root: Path | None = None,
    ) -> None:
        """`image` is a flash that already holds firmware; `root` holds other firmware/ and boards/ folders."""
        root = root or _firmware.source_root()
        self.board = board = _firmware.board_file(_INSTRUMENT, root)
        self.conditions = conditions
        self.head = head = OpticalHead(board.CHANNELS, conditions, seed)
        self.converter = converter = ADS131M02(head.volts, board.ADC_CLOCK_HZ * (1 - _OSCILLATOR_ERROR))
        self.lcd = Lcd()
        self.clock = DS3231()
        self.held: set[str] = set()

        self.circuit = circuit = Circuit()
        for index, (_, _, pin, _) in enumerate(board.CHANNELS):
            circuit.connect(pin, partial(head.set_led, index))
        for bit, pin in enumerate(board.MUX_PINS):
            circuit.connect(pin, partial(head.set_mux_bit, bit))
        circuit.connect(board.ANALOG_POWER_PIN, head.set_power)
        circuit.connect(board.ANALOG_POWER_PIN, converter.set_clock, influential=True)
        circuit.connect(board.ADC_CS_PIN, converter.set_select, resting=1)
        circuit.connect(board.ADC_RESET_PIN, converter.set_reset, resting=1, influential=True)
        circuit.spi = converter.transfer
        circuit.inputs[board.ADC_DRDY_PIN] = converter.data_ready
        circuit.inputs[board.USB_SENSE_PIN] = lambda now_us: steady(self.pico.usb.plugged)
        for name, pin in board.BUTTON_PINS.items():
            circuit.inputs[pin] = partial(self._button, name)
        circuit.analog_v[board.BATTERY_PIN] = lambda: conditions.battery_v / 2
        circuit.i2c[board.LCD_ADDRESS] = self.lcd
        circuit.i2c[board.THERMOMETER_ADDRESS] = TMP102(lambda: conditions.head_c)
        circuit.i2c[_CLOCK_ADDRESS] = self.clock

        serial = (EMULATED_SERIAL + random.Random(seed).randbytes(4)).hex()
        self.pico: Interpreter = Interpreter(circuit, Flash(image), serial, real_time)
        if image is None:
            try:
                self.pico.install(_INSTRUMENT, root)
            except BaseException:
                self.pico.close()
                raise

    def _button(self, name: str, now_us: int) -> Forecast:
        return steady(name not in self.held)


class EmulatedReflectometer:
    """A new, uncalibrated instrument with its clock unset, switched on and plugged in.

    Board time stands still between calls, unless `real_time` ties it to the wall clock. `seed` decides the
    serial number, the gains and the noise. Close it, or use it in a `with` statement.
    """

    def __init__(self, conditions: Conditions | None = None, *, seed: int = 0, real_time: bool = False) -> None:
        self._switch_on(Rig(conditions or Conditions(), seed, real_time))

    @classmethod
    def _from_rig(cls, rig: Rig) -> Self:
        board = cls.__new__(cls)
        board._switch_on(rig)
        return board

    def _switch_on(self, rig: Rig) -> None:
        self._rig = rig
        self._surface: Spectrum | None = None
        try:
            rig.pico.power_on()
        except BaseException:
            self.close()
            raise

    @property
    def port(self) -> str:
        """What `--port` and `serial.serial_for_url` take."""
        return self._rig.pico.usb.url

    @property
    def conditions(self) -> Conditions:
        """Change its fields to change the weather, or to plant a fault."""
        return self._rig.conditions

    def place_on(self, surface: Spectrum | None) -> None:
        """Put the head on a surface with this reflectance into the lens. None is a light trap, or thin air."""
        with self._rig.pico.paused():
            self._surface = surface
            self._rig.head.place_on(surface)

    def press(self, button: str, hold_s: float = 0.1) -> list[str]:
        """Press `measure`, `up`, `down`, `menu` or `back`, let the board finish, and give its screen."""
        rig = self._rig
        if button not in rig.board.BUTTON_PINS:
            raise InputError(f"There is no button {button!r}; there are {', '.join(rig.board.BUTTON_PINS)}")
        with rig.pico.paused():
            rig.held.add(button)
        rig.pico.run(hold_s)
        with rig.pico.paused():
            rig.held.discard(button)
        rig.pico.run(_RELEASE_S)
        return self.screen()

    def screen(self) -> list[str]:
        """The four rows of the LCD."""
        with self._rig.pico.paused():
            return self._rig.lcd.rows()

    def wait(self, seconds: float) -> None:
        """Let board time pass."""
        self._rig.pico.run(seconds)

    def plug(self, plugged: bool = True) -> None:
        """Plug the USB cable in, or pull it."""
        pico = self._rig.pico
        with pico.paused():
            pico.usb.plugged = plugged
            if not plugged:
                pico.usb.disconnect()
        pico.run(0.3)

    def power_cycle(self) -> None:
        """Switch off and on again. The clock keeps running on its own cell."""
        self._rig.pico.power_off()
        self._rig.lcd.lose_power()
        self._rig.pico.power_on()

    def close(self) -> None:
        self._rig.pico.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    def _set_clock(self, utc: float) -> None:
        with self._rig.pico.paused() as now_us:
            self._rig.clock.set(now_us, utc)

    def _attend(self, standard: Spectrum) -> None:
        """From now on, move the head to the trap or the standard while the LCD's title asks for it."""
        asked = {"Calibrate 1/2": None, "Calibrate 2/2": standard, "Check": standard}
        self._rig.lcd.on_change = lambda now_us, rows: self._rig.head.place_on(asked.get(rows[0], self._surface))
