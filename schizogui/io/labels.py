"""What a set of channel labels means: standard names and the kind of each channel."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from ..base.flags import Flag, caution, note
from ..base.text import listed
from .recording import Kind
from .sites import EAR_SITES, OLD_NAMES, standard_positions

_PREFIX = re.compile(r"^(eeg|ээг|raw|pol)(?:[\s:_.-]+|(?=[a-z]{1,3}(\d|z)))", re.IGNORECASE)
_NEUTRAL_REFERENCE = re.compile(
    r"ref\w*|le|re|ar|av[egr]*|average|car|[am]{1,2}[12]*|[am]1[+/ ]?[am]2|lm|linked|g\d|gnd|cms|0",
    re.IGNORECASE,
)
_KIND_WORDS: dict[Kind, re.Pattern[str]] = {
    "eog": re.compile(r"eog|эог|^[vh]eo|^(loc|roc|luc|rlc)\b", re.IGNORECASE),
    "ecg": re.compile(r"e[ck]g|экг", re.IGNORECASE),
    "emg": re.compile(r"emg|эмг|^chin", re.IGNORECASE),
    "other": re.compile(
        r"^(status|trig|sti\b|stim|dig\b|event|marker|photic|pho\b|resp|temp|acc|gyro|gsr|erg|plet"
        r"|spo2|sao2|pulse|exg\d|dc\d|ref_|battery|\$|pol\b)|aux|annotation",
        re.IGNORECASE,
    ),
}
# Russian systems often type these Cyrillic twins in Latin site names.
_LOOKALIKES = str.maketrans("АСОРТМасор", "ACOPTMacop")


@dataclass(frozen=True)
class Meaning:
    name: str
    # None where the label alone does not say.
    kind: Kind | None = None
    reference: str = ""


def site_name(text: str) -> str | None:
    """The standard name of a scalp site, however it is cased, padded or dated."""
    return _sites().get(text.strip(" .").translate(_LOOKALIKES).upper())


def interpret(labels: Sequence[str]) -> tuple[list[Meaning], list[Flag]]:
    """One meaning a label, judged as a set, and flags for what was assumed."""
    if is_socket_set(labels):
        text = "The labels are amplifier sockets, so names such as A1 or C3 are not 10-20 sites."
        return [_socket_meaning(label) for label in labels], [note("socket-labels", text)]
    meanings = [meaning_of(label) for label in labels]
    pairs = [meaning for meaning in meanings if meaning.kind == "bipolar"]
    if len(pairs) > 2 and len({pair.reference for pair in pairs}) == 1:
        meanings = [_as_referential(meaning) for meaning in meanings]
    references = sorted({m.reference for m in meanings if m.kind == "eeg" and m.reference})
    if len(references) > 1:
        text = (
            f"The channels have different references ({listed(references)}), which "
            "re-referencing cannot undo."
        )
        return meanings, [
            caution("mixed-references", text, "Read left-right differences with care.")
        ]
    return meanings, []


def meaning_of(label: str) -> Meaning:
    text = bare_label(label)
    first, *rest = re.split(r"\s*[-–_:/(]\s*|\s+", text.rstrip(")"), maxsplit=1)
    site, reference = site_name(first), "".join(rest)
    if site and (not reference or _NEUTRAL_REFERENCE.fullmatch(reference)):
        return Meaning(site, "eeg", reference.upper())
    if site and (second := site_name(reference)):
        return Meaning(f"{site}-{second}", "bipolar", second)
    if _NEUTRAL_REFERENCE.fullmatch(reference) and not reference.isdigit():
        text = text if reference.upper() in EAR_SITES else first
    if first.upper() in EAR_SITES:
        return Meaning(text.upper(), "other")
    kinds = [kind for kind, words in _KIND_WORDS.items() if words.search(label.strip())]
    return Meaning(text, kinds[0] if kinds else None)


def bare_label(label: str) -> str:
    """A label without its type prefix and padding. 'EEG 001' keeps its prefix."""
    # Some amplifiers add each channel's input number, as in Fp1[1].
    text = re.sub(r"(?<=\w)\s*\[\d+\]$", "", label.strip()).strip(".").strip()
    rest = _PREFIX.sub("", text)
    return text if rest.isdigit() or not rest else rest


def is_socket_set(labels: Sequence[str]) -> bool:
    """BioSemi numbers its sockets A1 to A32, B1 and on; the 10-05 system has no A3 or B1."""
    bare = [bare_label(label).upper() for label in labels]
    return sum(bool(re.fullmatch(r"A([3-9]|\d\d)|[BDGH]\d\d?", text)) for text in bare) >= 3


def made_unique(names: Sequence[str]) -> list[str]:
    seen: Counter[str] = Counter()
    unique = []
    for name in names:
        seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return unique


def _socket_meaning(label: str) -> Meaning:
    text = bare_label(label).upper()
    if not re.fullmatch(r"[A-I]\d\d?", text):
        return meaning_of(label)
    ambiguous = site_name(text) or text in EAR_SITES
    return Meaning(f"{text} (socket)" if ambiguous else text, "eeg")


def _as_referential(meaning: Meaning) -> Meaning:
    if meaning.kind != "bipolar":
        return meaning
    return Meaning(meaning.name.split("-")[0], "eeg", meaning.reference)


@cache
def _sites() -> dict[str, str]:
    return {name.upper(): name for name in standard_positions()} | OLD_NAMES
