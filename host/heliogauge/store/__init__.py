"""The SQLite store. Programs reach it through the functions of `heliogauge`; docs/store.md has the tables."""

__all__: list[str] = []
