"""The error that users can mend."""


class InputError(ValueError):
    """A file, array or setting is wrong. The message names the place and the cause."""
