"""The exceptions whose messages are meant for users."""


class InputError(ValueError):
    """Something a user supplied cannot be used. The message names the cause and, if known, the fix."""


class TooLittleData(InputError):
    """The answers are in order, but too few or too one-sided for this analysis."""
