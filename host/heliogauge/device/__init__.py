"""The serial link to an instrument. Programs reach it through the functions of `heliogauge`."""

__all__: list[str] = []
