"""Which new passwords are too easy to guess. Stored ones are never judged."""

import re
import threading

from app.errors import InputError

LOWEST_SCORE = 3
"""On zxcvbn's scale of 0 to 4; it stands for at least 10^8 guesses."""
_LONGEST_JUDGED = 72
_ADVICE = "Three or four unrelated words make a good one."

# zxcvbn keeps each call's own words in a global.
_one_at_a_time = threading.Lock()


def _is_guessable(password: str, words: list[str]) -> bool:
    from zxcvbn import zxcvbn  # its lists are large, and seldom needed

    with _one_at_a_time:
        return not password or bool(zxcvbn(password[:_LONGEST_JUDGED], words)["score"] < LOWEST_SCORE)


def refuse_guessable(password: str, email: str) -> None:
    if _is_guessable(password, ["qalibrate"]):
        raise InputError(f"This password is too common or too easy to guess. {_ADVICE}")
    parts = [email, *email.split("@"), *re.split(r"[\W_]+", email)]
    words = sorted({part for part in parts if len(part) >= 4}, key=len, reverse=True)
    rest = re.sub("|".join(map(re.escape, words)), "", password, flags=re.IGNORECASE)
    if _is_guessable(rest, ["qalibrate", *words]):
        raise InputError(f"This password is too much like your email address. {_ADVICE}")
