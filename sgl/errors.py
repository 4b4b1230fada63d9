"""The error that a user can mend."""

ERROR_MARK = "Error: "


class InputError(ValueError):
    """A file, an array or a setting cannot be used as it is.

    The message names the cause and the remedy. The workflow shows it as one line, with no traceback.

    Examples
    --------
    >>> import sgl
    >>> try:
    ...     sgl.open_field("absent.nc", name="sst")
    ... except sgl.InputError as error:
    ...     print(error)
    No file matches absent.nc. Check the path.
    """


class DamagedFileError(InputError):
    """The bytes are wrong, so a fresh copy may help."""
