"""The error that a user can mend."""

ERROR_MARK = "Error: "


class InputError(ValueError):
    """Names the cause and the remedy. It is shown as one line, with no traceback."""


class DamagedFileError(InputError):
    """The bytes are wrong, so a fresh copy may help."""
