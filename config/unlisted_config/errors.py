"""The one error that users are meant to see."""


class InputError(ValueError):
    """Bad input or settings. The message names the file, row and cause, never a cell's value."""
