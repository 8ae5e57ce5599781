"""What labels mean together: sockets or sites, pairs or one reference, electrodes or spares."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..base.flags import Flag, caution, note
from ..base.text import listed
from .labels import Meaning, bare_label, meaning_of, site_name, words_of
from .sites import EAR_SITES

_SOCKET = re.compile(r"[A-I]\d\d?", re.IGNORECASE)
# BioSemi numbers its sockets A1 to A32, B1 and on. The 10-05 system has none of these.
_NO_SITE = re.compile(r"A([3-9]|\d\d)|[BDGH]\d\d?|C([7-9]|\d\d)", re.IGNORECASE)
_FEWEST_OF_A_KIND = 3


def interpret(
    labels: Sequence[str], references: Mapping[int, str] | None = None
) -> tuple[list[Meaning], list[Flag]]:
    """One meaning a label, and flags for what was assumed. `references` are by row."""
    labels = _without_sockets(labels)
    if is_socket_set(labels):
        text = "The labels are amplifier sockets, so names such as A1 or C3 are not 10-20 sites."
        return [_socket_meaning(label) for label in labels], [note("socket-labels", text)]
    meanings = [meaning_of(label, (references or {}).get(n, "")) for n, label in enumerate(labels)]
    meanings = _with_mistyped_occipitals(_as_referential(meanings))
    used = sorted(_references(meanings))
    if len(used) > 1:
        text = (
            f"The channels have different references ({listed(used)}), which "
            "re-referencing cannot undo."
        )
        remedy = "Read left-right differences with care."
        return meanings, [caution("mixed-references", text, remedy)]
    return meanings, []


def _references(meanings: Sequence[Meaning]) -> set[str]:
    return {m.reference for m in meanings if m.kind == "eeg" and m.reference}


def common_reference(meanings: Sequence[Meaning]) -> str | None:
    """The scalp site against which every electrode was measured, where the labels name one."""
    used = _references(meanings)
    return site_name(used.pop()) if len(used) == 1 else None


def is_socket_set(labels: Sequence[str]) -> bool:
    """Beside sites that no socket could be taken for, sockets are only spare inputs."""
    bare = [bare_label(label) for label in labels]
    sockets = [text for text in bare if _NO_SITE.fullmatch(text)]
    if len(sockets) < _FEWEST_OF_A_KIND:
        return False
    others = [meaning_of(text) for text in bare if not _SOCKET.fullmatch(text)]
    return sum(meaning.kind in ("eeg", "bipolar") for meaning in others) < _FEWEST_OF_A_KIND


def made_unique(names: Sequence[str]) -> list[str]:
    unique: dict[str, None] = {}
    for name in names:
        spelled, count = name, 1
        while spelled in unique:
            count += 1
            spelled = f"{name} #{count}"
        unique[spelled] = None
    return list(unique)


def _without_sockets(labels: Sequence[str]) -> Sequence[str]:
    """Labels such as A3_AF3 or AF3 (A3) give both, and then A1 is no ear and C3 no site."""
    words = [[word for word in words_of(label) if word.upper() != "EEG"] for label in labels]
    for end in (0, -1):
        both = [pair for pair in words if len(pair) == 2 and site_name(pair[end + 1])]
        if sum(bool(_NO_SITE.fullmatch(pair[end])) for pair in both) >= _FEWEST_OF_A_KIND:
            return [
                pair[end + 1] if pair in both and _SOCKET.fullmatch(pair[end]) else label
                for label, pair in zip(labels, words, strict=True)
            ]
    return labels


def _socket_meaning(label: str) -> Meaning:
    text = bare_label(label).upper()
    if not _SOCKET.fullmatch(text):
        return meaning_of(label)
    ambiguous = site_name(text) or text in EAR_SITES
    return Meaning(f"{text} (socket)" if ambiguous else text, "eeg")


def _as_referential(meanings: list[Meaning]) -> list[Meaning]:
    """Pairs that mostly end at one site are single electrodes against that site."""
    seconds = Counter(meaning.reference for meaning in meanings if meaning.kind == "bipolar")
    site, count = seconds.most_common(1)[0] if seconds else ("", 0)
    if count < _FEWEST_OF_A_KIND or count < 0.7 * seconds.total():
        return meanings
    return [
        replace(meaning, name=meaning.name.split("-")[0], kind="eeg")
        if meaning.kind == "bipolar" and meaning.reference == site
        else meaning
        for meaning in meanings
    ]


def _with_mistyped_occipitals(meanings: list[Meaning]) -> list[Meaning]:
    """O1 and O2 typed with a zero, in a set that has neither them nor another such number."""
    names = [meaning.name.removeprefix("EEG ") for meaning in meanings]
    zeros = [name for name in names if re.fullmatch(r"0\d|O[12]", name)]
    if sorted(zeros) != ["01", "02"] or not any(meaning.kind == "eeg" for meaning in meanings):
        return meanings
    return [
        Meaning(f"O{name[1]}", "eeg") if name in zeros else meaning
        for name, meaning in zip(names, meanings, strict=True)
    ]
