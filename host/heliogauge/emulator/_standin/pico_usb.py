"""The USB console: what `sys` and `select` offer of it, and enough of a REPL to leave it again."""

import io
import sys

import wire
from bridge import bridge

POLLIN = wire.READABLE
POLLOUT = wire.WRITABLE

_BYTE_US = 40


class _Console:
    def __init__(self) -> None:
        self.buffer = self
        self._bytes = bytearray(256)
        self._at = 0
        self._end = 0

    def waiting(self) -> bool:
        return self._at < self._end

    def readinto(self, into: bytearray) -> int:
        for i in range(len(into)):
            while not self.waiting():
                bridge.wait(1_000_000, wire.READABLE)
                bridge.ask(wire.USB_READ, len(self._bytes), 0, b"", self._bytes)
                self._at, self._end = 0, bridge.received
            into[i] = self._bytes[self._at]
            self._at += 1
            bridge.now_us += _BYTE_US
        return len(into)

    def write(self, data: bytes) -> int:
        bridge.ask(wire.USB_WRITE, 0, 0, data)
        return len(data)


stdin = stdout = _Console()


class poll:
    def __init__(self) -> None:
        self._events = 0

    def register(self, stream: _Console, events: int) -> None:
        self._events |= events

    def poll(self, timeout_ms: int) -> list[tuple[_Console, int]]:
        if self._events & POLLIN and stdin.waiting():
            return [(stdin, POLLIN)]
        happened = bridge.wait(1000 * timeout_ms, self._events) & self._events
        return [(stdin, happened)] if happened else []


def print_exception(error: BaseException) -> None:
    text = io.StringIO()
    sys.print_exception(error, text)
    stdout.write(text.getvalue().replace("\n", "\r\n").encode())


def repl() -> None:
    """Echo and prompt, without evaluating anything, until Ctrl-D restarts the firmware."""
    stdout.write(b'MicroPython on an emulated Pico\r\nType "help()" for more information.\r\n>>> ')
    byte = bytearray(1)
    while byte[0] != 4:
        try:
            stdin.readinto(byte)
            stdout.write(b"\r\n>>> " if byte[0] in (2, 13) else bytes(byte) if byte[0] >= 32 else b"")
        except KeyboardInterrupt:
            stdout.write(b"\r\n>>> ")
    stdout.write(b"\r\nMPY: soft reboot\r\n")
    bridge.ask(wire.RESET, 1)
