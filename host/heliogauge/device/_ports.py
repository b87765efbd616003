"""Serial ports: which there are, and opening one."""

import errno
from dataclasses import dataclass

import serial
from serial.tools import list_ports

from heliogauge._errors import DeviceError

_RASPBERRY_PI = 0x2E8A
_MICROPYTHON = 0x0005
_WRITE_TIMEOUT_S = 2.0


@dataclass(frozen=True)
class Port:
    """A serial port. `is_pico` is true for a Pico that runs MicroPython, which may be an instrument."""

    port: str
    description: str
    serial_number: str | None
    is_pico: bool


def ports() -> list[Port]:
    """The serial ports of this computer, Picos first. None is opened."""
    found = [
        Port(p.device, p.description, p.serial_number, (p.vid, p.pid) == (_RASPBERRY_PI, _MICROPYTHON))
        for p in list_ports.comports()
    ]
    return sorted(found, key=lambda port: (not port.is_pico, port.port))


def only_pico() -> str:
    picos = [port.port for port in ports() if port.is_pico]
    if not picos:
        raise DeviceError("No instrument is plugged in. Check the cable and the switch, or name one with --port.")
    if len(picos) > 1:
        raise DeviceError(f"Several boards are plugged in ({', '.join(picos)}). Choose one with --port.")
    return picos[0]


def open_port(port: str) -> serial.SerialBase:
    try:
        return serial.serial_for_url(port, 115200, timeout=0, write_timeout=_WRITE_TIMEOUT_S, exclusive=True)
    except (OSError, ValueError, TypeError, KeyError) as error:
        code = getattr(error, "errno", None)
        if code == errno.EACCES:
            cause = "no permission. On Linux, add yourself to the group dialout"
        elif code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
            cause = "another program is using it"
        elif code == errno.ENOENT or "FileNotFoundError" in str(error):
            cause = "there is no such port. `heliogauge ports` lists them"
        elif isinstance(error.__context__, ConnectionRefusedError):
            cause = "nothing is listening there. Is `heliogauge emulate` still running?"
        else:
            cause = f"it is not a serial port that can be used ({error})"
        raise DeviceError(f"Cannot open {port}: {cause}" + ("" if cause.endswith("?") else ".")) from None
