"""Names and cells without the differences of spelling that mean nothing."""

import re
import unicodedata


def folded(text: str) -> str:
    """The same for either letter case and either Unicode form of an accent."""
    return unicodedata.normalize("NFC", text).casefold()


def bare(name: str) -> str:
    """A name's letters and digits, so that obsID and obs_id are the same."""
    return re.sub(r"[\W_]+", "", name).casefold()


def name_words(name: str) -> str:
    """In lower case, with one space between words, also where only capitals parted them."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name))).casefold()
