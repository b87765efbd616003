"""Heliogauge tells a concentrating solar plant where it loses light and heat.

The public interface is `__all__` here and in `optics`, `reflectometer`, `formats` and `emulator`.
Names are imported on first use, which keeps the command line quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from heliogauge._errors import DeviceError, HeliogaugeError, InputError, StoreError
from heliogauge_shared import VERSION as _VERSION

if TYPE_CHECKING:
    from heliogauge.device._ports import Port, ports
    from heliogauge.reflectometer._reading import Budget, MirrorMean, Provenance, Reading
    from heliogauge.store._catalogue import MirrorType, Standard
    from heliogauge.workflows._calibrate import CalibrationResult, calibrate, check
    from heliogauge.workflows._configure import configure
    from heliogauge.workflows._demo import Demo, ReflectometerDemo, demo, demo_reflectometer
    from heliogauge.workflows._derive import rederive
    from heliogauge.workflows._emulate import emulate_reflectometer
    from heliogauge.workflows._instrument import ReflectometerInfo, info, measure
    from heliogauge.workflows._mirror_types import add_mirror_type, assign_mirror_type, list_mirror_types
    from heliogauge.workflows._readings import Filter, export, list_mirrors, list_readings
    from heliogauge.workflows._report import report
    from heliogauge.workflows._spectra import weight_spectrum
    from heliogauge.workflows._standards import add_standard, correct_standard, list_standards
    from heliogauge.workflows._sync import SyncResult, sync

__version__ = _VERSION
__all__ = [
    "Budget",
    "CalibrationResult",
    "Demo",
    "DeviceError",
    "Filter",
    "HeliogaugeError",
    "InputError",
    "MirrorMean",
    "MirrorType",
    "Port",
    "Provenance",
    "Reading",
    "ReflectometerDemo",
    "ReflectometerInfo",
    "Standard",
    "StoreError",
    "SyncResult",
    "add_mirror_type",
    "add_standard",
    "assign_mirror_type",
    "calibrate",
    "check",
    "configure",
    "correct_standard",
    "demo",
    "demo_reflectometer",
    "emulate_reflectometer",
    "export",
    "info",
    "list_mirror_types",
    "list_mirrors",
    "list_readings",
    "list_standards",
    "measure",
    "ports",
    "rederive",
    "report",
    "sync",
    "weight_spectrum",
]

_HOMES = {
    "device._ports": ("Port", "ports"),
    "reflectometer._reading": ("Budget", "MirrorMean", "Provenance", "Reading"),
    "store._catalogue": ("MirrorType", "Standard"),
    "workflows._calibrate": ("CalibrationResult", "calibrate", "check"),
    "workflows._configure": ("configure",),
    "workflows._demo": ("Demo", "ReflectometerDemo", "demo", "demo_reflectometer"),
    "workflows._derive": ("rederive",),
    "workflows._emulate": ("emulate_reflectometer",),
    "workflows._instrument": ("ReflectometerInfo", "info", "measure"),
    "workflows._mirror_types": ("add_mirror_type", "assign_mirror_type", "list_mirror_types"),
    "workflows._readings": ("Filter", "export", "list_mirrors", "list_readings"),
    "workflows._report": ("report",),
    "workflows._spectra": ("weight_spectrum",),
    "workflows._standards": ("add_standard", "correct_standard", "list_standards"),
    "workflows._sync": ("SyncResult", "sync"),
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
