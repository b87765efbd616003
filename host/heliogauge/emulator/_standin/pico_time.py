"""`time` on the virtual clock, with ticks that wrap at 30 bits as a Pico's do."""

from bridge import bridge

_MASK = (1 << 30) - 1
_HALF = 1 << 29
_CALL_US = 6
# A shorter sleep is part of some piece of work, which runs as fast as the host allows.
_IDLE_MS = 100


def ticks_us() -> int:
    bridge.now_us += _CALL_US
    return bridge.now_us & _MASK


def ticks_ms() -> int:
    bridge.now_us += _CALL_US
    return bridge.now_us // 1000 & _MASK


def ticks_add(ticks: int, delta: int) -> int:
    return ticks + delta & _MASK


def ticks_diff(later: int, earlier: int) -> int:
    return (later - earlier + _HALF & _MASK) - _HALF


def sleep_us(duration_us: int) -> None:
    bridge.now_us += duration_us


def sleep_ms(duration_ms: int) -> None:
    if duration_ms < _IDLE_MS:
        bridge.now_us += 1000 * duration_ms
    else:
        bridge.wait(1000 * duration_ms)
