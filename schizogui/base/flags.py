"""A flag: one fact that a number's reader must know. Code decides on its code, not its text."""

from collections.abc import Iterable, Mapping
from typing import Literal

from .frozen import Frozen
from .text import listed

Severity = Literal["note", "caution", "no result"]
_GRAVEST_FIRST: tuple[Severity, ...] = ("no result", "caution", "note")
_WORDINGS_SHOWN = 3


class Flag(Frozen):
    # Stable across releases, and listed in docs/flags.md.
    code: str
    severity: Severity
    text: str
    # What would mend it, where anything would.
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.text} {self.remedy}".strip()


def note(code: str, text: str, remedy: str = "") -> Flag:
    """Says what was done or assumed."""
    return Flag(code=code, severity="note", text=text, remedy=remedy)


def caution(code: str, text: str, remedy: str = "") -> Flag:
    """Says why a number may mislead."""
    return Flag(code=code, severity="caution", text=text, remedy=remedy)


def no_result(code: str, text: str, remedy: str = "") -> Flag:
    """Says why there is no number."""
    return Flag(code=code, severity="no result", text=text, remedy=remedy)


def sentences(flags: Iterable[Flag]) -> list[str]:
    return [str(flag) for flag in flags]


def as_dicts(flags: Iterable[Flag]) -> list[dict[str, str]]:
    return [flag.model_dump() for flag in flags]


def gravest_first(flags: Iterable[Flag]) -> list[Flag]:
    return sorted(dict.fromkeys(flags), key=lambda flag: _GRAVEST_FIRST.index(flag.severity))


def cautions(flags: Iterable[Flag]) -> list[Flag]:
    return [flag for flag in flags if flag.severity == "caution"]


def codes(flags: Iterable[Flag]) -> str:
    """As one cell of a table."""
    return " ".join(dict.fromkeys(flag.code for flag in gravest_first(flags)))


def by_code(flags: Mapping[str, Iterable[Flag]]) -> list[dict[Flag, list[str]]]:
    """Many recordings' flags as one group a code, gravest first: who has each wording."""
    holders: dict[Flag, list[str]] = {}
    for name, raised in flags.items():
        for flag in dict.fromkeys(raised):
            holders.setdefault(flag, []).append(name)
    groups: dict[tuple[Severity, str], dict[Flag, list[str]]] = {}
    for flag in gravest_first(holders):
        groups.setdefault((flag.severity, flag.code), {})[flag] = holders[flag]
    return list(groups.values())


def grouped_lines(flags: Mapping[str, Iterable[Flag]]) -> list[str]:
    """Many recordings' flags, for a terminal."""
    lines = []
    for group in by_code(flags):
        first, *_ = wordings = list(group)
        lines.append(f"{first.severity.capitalize()} [{first.code}]")
        lines += [f"  {listed(group[flag])}: {flag.text}" for flag in wordings[:_WORDINGS_SHOWN]]
        others = [name for flag in wordings[_WORDINGS_SHOWN:] for name in group[flag]]
        if others:
            lines.append(f"  Likewise {listed(dict.fromkeys(others))}.")
        if first.remedy:
            lines.append(f"  {first.remedy}")
    return lines
