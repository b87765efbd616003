"""Emulated instruments: the real firmware on models of light, volts and bytes."""

from heliogauge.emulator._optical_head import Conditions
from heliogauge.emulator._reflectometer import EmulatedReflectometer
from heliogauge.emulator._site import Site
from heliogauge.emulator._ttracs import EmulatedTtracs

__all__ = ["Conditions", "EmulatedReflectometer", "EmulatedTtracs", "Site"]
