"""Plots, as SVG. Programs reach them through `heliogauge.report`."""

__all__: list[str] = []
