"""Viper's pointer types, for the type checker alone. On the board they are built into the compiler."""

from array import array

ptr8 = bytearray
ptr32 = array[int]
