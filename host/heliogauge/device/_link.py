"""Requests and replies over a port, through noise, lost bytes and restarts."""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import serial

from heliogauge._errors import DeviceError
from heliogauge.device._ports import only_pico, open_port
from heliogauge.device._refusals import RefusedError
from heliogauge_shared import commands, frames
from heliogauge_shared.frames import Frame

Body = dict[str, Any]

# The board does a request once however often it comes, so sending it again early does no harm.
_RESEND_AFTER_S = 0.5
_HELLO_TIMEOUT_S = 5.0
_TIMEOUT_S = 15.0
_KINDS = ("reflectometer", "ttracs")
_REPL_PROMPT = b">>> "
_CTRL_D = b"\x04"
# Done twice, these change nothing more than done once.
_REPEATABLE = (
    commands.INFO,
    commands.SEGMENTS,
    commands.READ,
    commands.ACKNOWLEDGE,
    commands.LOAD,
    commands.SETTINGS,
)


class Link:
    def __init__(self, port: str, connection: serial.SerialBase) -> None:
        self.port = port
        self._connection = connection
        self._lines = frames.LineBuffer()
        self._host = secrets.token_hex(4)
        self._sequence = 0
        self._boot = ""
        hello = self._hello()
        self.instrument: str = hello["instrument"]
        self.serial: str = hello["serial"]
        self.firmware: str = hello["firmware"]

    def request(self, command: str, **body: object) -> Body:
        """The body of the board's reply. Raises `RefusedError` if it declines."""
        reply = self._exchange(command, body, _TIMEOUT_S)
        if reply.word != commands.OK and reply.body["reason"] == commands.RESTARTED and command in _REPEATABLE:
            self._hello()
            reply = self._exchange(command, body, _TIMEOUT_S)
        if reply.word != commands.OK:
            raise RefusedError(self.port, command, reply.body["reason"], reply.body["detail"])
        return reply.body

    def _hello(self) -> Body:
        hello = self._exchange(commands.HELLO, {}, _HELLO_TIMEOUT_S).body
        if hello.get("protocol") != commands.PROTOCOL:
            raise DeviceError(
                f"{self.port}: the instrument speaks protocol {hello.get('protocol')} and this program speaks "
                f"{commands.PROTOCOL}. Update the older of the two."
            )
        self._boot = hello["boot"]
        return hello

    def _exchange(self, command: str, body: Body, timeout_s: float) -> Frame:
        self._sequence += 1
        request = Frame(self._sequence, command, {**body, "host": self._host, "boot": self._boot})
        # The line end in front parts the request from whatever the board has half received.
        line = b"\r\n" + frames.encode(frames.REQUEST, request) + b"\r\n"
        give_up = time.monotonic() + timeout_s
        try:
            while time.monotonic() < give_up:
                self._connection.write(line)
                if reply := self._listen(time.monotonic() + _RESEND_AFTER_S):
                    return reply
        except OSError:
            raise DeviceError(
                f"{self.port}: the connection was lost. Check the cable and that no other program is using "
                "the port, then try again: nothing that was saved is lost."
            ) from None
        raise DeviceError(
            f"{self.port}: no answer within {timeout_s:g} s. Is it a Heliogauge instrument, and switched on?"
        )

    def _listen(self, until: float) -> Frame | None:
        tail = b""
        while time.monotonic() < until:
            data = self._connection.read(frames.MAX_LINE)
            if not data:
                time.sleep(0.001)
            tail = (tail + data)[-len(_REPL_PROMPT) :]
            for byte in data:
                line = self._lines.add(byte)
                reply = frames.decode(frames.REPLY, line) if line else None
                if reply and reply.sequence == self._sequence and reply.body.get("host") == self._host:
                    return reply
        if tail == _REPL_PROMPT:
            # Another tool has stopped the firmware. Ctrl-D starts it again.
            self._connection.write(_CTRL_D)
        return None


@contextmanager
def connect(port: str | None, kind: str | None = None) -> Iterator[Link]:
    """Open the port, or that of the only Pico that is plugged in, and greet an instrument of that kind."""
    port = port or only_pico()
    with open_port(port) as connection:
        link = Link(port, connection)
        if link.instrument not in ([kind] if kind else _KINDS):
            raise DeviceError(
                f"{port}: this is a {link.instrument}, and the command is for a {kind or ' or '.join(_KINDS)}."
            )
        yield link
