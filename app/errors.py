"""The one exception whose message is meant for users."""


class InputError(ValueError):
    """Something a user supplied cannot be used. The message names the cause and, if known, the fix."""
