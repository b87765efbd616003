"""The reflectometer's method: calibration, solar weighting, diffuse light and uncertainty. No I/O."""

from heliogauge.reflectometer._diffuse import diffuse_error, receiver_reflectance

__all__ = ["diffuse_error", "receiver_reflectance"]
