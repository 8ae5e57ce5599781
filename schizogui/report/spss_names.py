"""Column names that SPSS accepts."""

import re
from collections.abc import Iterable

_RESERVED = ("all", "and", "by", "eq", "ge", "gt", "le", "lt", "ne", "not", "or", "to", "with")
_LONGEST_BYTES = 64


def spss_names(headings: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Each begins with a letter, has at most 64 bytes, and differs from the others in any case."""
    used, names = {name.casefold() for name in taken}, []
    for heading in headings:
        stem = re.sub(r"\W+", "_", heading).strip("_")
        if not stem[:1].isalpha() or stem.casefold() in _RESERVED:
            stem = f"v_{stem}"
        name, number = _cut(stem, ""), 1
        while name.casefold() in used:
            number += 1
            name = _cut(stem, f"_{number}")
        used.add(name.casefold())
        names.append(name)
    return names


def _cut(stem: str, ending: str) -> str:
    kept = stem.encode()[: _LONGEST_BYTES - len(ending)].decode(errors="ignore")
    return kept.rstrip("_") + ending
