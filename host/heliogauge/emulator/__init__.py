"""Emulated instruments: the real firmware on models of light, volts and bytes."""

from heliogauge.emulator._optical_head import Conditions
from heliogauge.emulator._reflectometer import EmulatedReflectometer

__all__ = ["Conditions", "EmulatedReflectometer"]
