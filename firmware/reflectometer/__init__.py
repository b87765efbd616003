"""The handheld reflectometer. `main.py` goes to the root of the board, and starts `app`."""
