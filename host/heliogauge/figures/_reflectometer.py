"""Plots of reflectometer results."""

import numpy as np

from heliogauge.figures._canvas import BLUE, GREEN, ORANGE, new_axes, svg
from heliogauge.reflectometer._reading import MirrorMean, Reading

_MAX_NAMED_MIRRORS = 40
_BUDGET = {
    "noise": "Noise",
    "standard": "Standard",
    "drift": "Drift",
    "sampling": "Spectral sampling",
    "scattering": "Scattering model",
}


def mirrors_figure(mirrors: list[MirrorMean]) -> bytes:
    """Each mirror with its uncertainty, or a histogram if they are many. Cleanliness, where all have one."""
    measured = [mirror for mirror in mirrors if mirror.spots]
    if all(mirror.cleanliness is not None for mirror in measured):
        name, pairs = "Cleanliness, %", [(m.cleanliness, m.cleanliness_uncertainty) for m in measured]
    else:
        name, pairs = "Solar-weighted reflectance, %", [(m.solar_weighted, m.uncertainty) for m in measured]
    value, uncertainty = 100 * np.array(pairs, dtype=float).T
    if len(measured) > _MAX_NAMED_MIRRORS:
        axes = new_axes(3.2)
        axes.hist(value, bins=30, color=BLUE, edgecolor="white")
        axes.set_ylabel("Mirrors")
    else:
        axes = new_axes(1.0 + 0.26 * len(measured))
        rows = range(len(measured))
        axes.errorbar(value, rows, xerr=uncertainty, fmt="o", color=BLUE, capsize=3)
        axes.set_yticks(rows, [mirror.label or "(no label)" for mirror in measured], parse_math=False)
        axes.set_ylim(len(measured) - 0.4, -0.6)
    axes.set_xlabel(name)
    return svg(axes)


def spectra_figure(readings: list[Reading]) -> bytes:
    ranked = sorted(readings, key=lambda reading: reading.solar_weighted or 0.0)
    axes = new_axes(3.2)
    for name, reading, colour, marker in (
        ("Best", ranked[-1], GREEN, "^"),
        ("Median", ranked[len(ranked) // 2], BLUE, "o"),
        ("Worst", ranked[0], ORANGE, "v"),
    ):
        percent = [100 * value for value in reading.channels_nm.values()]
        label = f"{name}: {reading.label}" if reading.label else name
        axes.plot(list(reading.channels_nm), percent, color=colour, marker=marker, label=label)
    for text in axes.legend(frameon=False).get_texts():
        text.set_parse_math(False)
    axes.set_xticks(list(ranked[0].channels_nm))
    axes.set_xlabel("Wavelength, nm")
    axes.set_ylabel("Reflectance, %")
    return svg(axes)


def budget_figure(readings: list[Reading]) -> bytes:
    points = 200 * np.array([[getattr(reading.budget, part) for part in _BUDGET] for reading in readings])
    median = np.median(points, axis=0)
    axes = new_axes(2.4)
    axes.barh(list(_BUDGET.values()), median, xerr=[0 * median, points.max(axis=0) - median], color=BLUE, height=0.6)
    axes.invert_yaxis()
    axes.set_xlabel("Uncertainty (k=2), percentage points")
    return svg(axes)
