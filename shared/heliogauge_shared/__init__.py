"""Frames, commands and record layouts. Runs unchanged on MicroPython and CPython.

This package is internal: programs use `heliogauge`.
"""

__all__: list[str] = []

VERSION = "0.1.0"
