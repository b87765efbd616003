"""The handheld reflectometer."""
