"""Where instruments, store, files and methods meet. The public functions are exported by `heliogauge`."""

__all__: list[str] = []
