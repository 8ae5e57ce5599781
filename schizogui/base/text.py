"""Small helpers for sentences."""

import re
import unicodedata
from collections.abc import Iterable

DISCLAIMER = "For research use, not a diagnosis."


def listed(items: Iterable[str], most: int = 8) -> str:
    """'a, b and c', cut short after `most` items."""
    words = list(items)
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def clock(seconds: float) -> str:
    """'3:07', or '1:03:07' from an hour on."""
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.3g} s"
    return f"{seconds / 60:.3g} min" if seconds < 7200 else f"{seconds / 3600:.3g} h"


def unaccented(text: str) -> str:
    """Without accents, and with full-width letters and digits as plain ones."""
    letters = unicodedata.normalize("NFKD", text.translate(str.maketrans("øłıæ", "olia")))
    bare = "".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f")
    return unicodedata.normalize("NFC", bare)


def natural_order(text: str) -> list[tuple[int, str]]:
    """A key that sorts s2 before s10."""
    parts = re.findall(r"([0-9]{1,18})|([^0-9]+)", text.casefold())
    return [(int(number) if number else -1, letters) for number, letters in parts]
