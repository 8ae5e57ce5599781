"""Names, headings and cells as plain words."""

import re
import unicodedata
from functools import lru_cache

from ..base.text import unaccented

# A plan asks the same of each name for every column that may hold the ids.
remembered = lru_cache(maxsize=2**16)


def words_of(text: str) -> list[str]:
    """'HealthyControls_EC2' gives healthy, controls, ec and 2. Case, accents and width go."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"\d+|[^\W\d_]+", unaccented(text.casefold()))


@remembered
def phrase(text: str) -> str:
    """The words with a space between. Dotted initials close up, so 'D.O.B.' is 'dob'."""
    initials = re.sub(r"(?<![^\W\d_]{2})(?<=[^\W\d_])[./]\s?(?=[^\W\d_]\b)", "", text)
    return " ".join(words_of(initials))


def any_of(alternatives: str) -> re.Pattern[str]:
    """A pattern for `phrase` or `words_of`, in which the words may be written with accents."""
    return re.compile(unaccented(alternatives))


def column_name(heading: str) -> str:
    """As a study keeps it."""
    return re.sub(r"\W+", "_", unicodedata.normalize("NFKC", heading).casefold()).strip("_")
