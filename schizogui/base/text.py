"""Small helpers for sentences."""

import math
import re
import unicodedata
from collections.abc import Iterable

DISCLAIMER = "For research use, not a diagnosis."
NO_DIAGNOSIS = "This is a research tool. It cannot diagnose, or rule out, any condition."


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
    """'19.5 s', '45 s', '3 min 2 s' or '2 h 5 min'. Tenths count only near the least length."""
    if seconds < 20:
        return f"{seconds:.3g} s" if seconds < 1 else f"{math.floor(10 * seconds + 1e-6) / 10:g} s"
    if round(seconds) < 120:
        return f"{round(seconds)} s"
    if round(seconds) < 3600:
        return "{} min {} s".format(*divmod(round(seconds), 60)).removesuffix(" 0 s")
    return "{} h {} min".format(*divmod(round(seconds / 60), 60)).removesuffix(" 0 min")


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone."""
    return text[:1].upper() + text[1:]


def unaccented(text: str) -> str:
    """Without accents, and with full-width letters and digits as plain ones."""
    letters = unicodedata.normalize("NFKD", text.translate(str.maketrans("øłıæ", "olia")))
    bare = "".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f")
    return unicodedata.normalize("NFC", bare)


def natural_order(text: str) -> list[tuple[int, str]]:
    """A key that sorts s2 before s10."""
    parts = re.findall(r"([0-9]{1,18})|([^0-9]+)", text.casefold())
    return [(int(number) if number else -1, letters) for number, letters in parts]
