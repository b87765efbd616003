"""The errors that a user can act on. Each carries one complete message."""


class HeliogaugeError(Exception):
    """Base of every refusal. The command line prints it and exits with status 1."""


class InputError(HeliogaugeError):
    """A file or value cannot be used. The message names the file, the place and the cause."""


class DeviceError(HeliogaugeError):
    """An instrument cannot be reached, or refuses a request."""


class StoreError(HeliogaugeError):
    """The store cannot be opened, read or written."""
