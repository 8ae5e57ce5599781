"""What one channel's label says: its site, its reference, and the kind of signal."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache

from .channel import Kind
from .sites import EAR_SITES, OLD_NAMES, standard_positions

_PREFIX = re.compile(r"^(eeg|ээг|raw|pol)(?:[\s:_.-]+|(?=[a-z]{1,3}(\d|z)))", re.IGNORECASE)
_NEUTRAL_REFERENCE = re.compile(
    r"ref\w*|le|re|ar|av[egr]*|average|car|[am]{1,2}[12]*|[am]1[+/ ]?[am]2|lm|linked|g\d|gnd|cms|0",
    re.IGNORECASE,
)
# A site with its prefix or reference and nothing between them, as in EEGFp1, C3M2 and Fp1F7.
_RUN_TOGETHER = re.compile(r"(?:eeg|ээг|raw)?([a-z]{1,3}?(?:10|[1-9z]))(\w*)", re.IGNORECASE)
_SAYS_NOTHING = re.compile(
    r"(eeg|ээг|raw|pol|ch|chan|channel|electrode|exg|e|[nuµμm]?v|microvolts?)?\d*", re.IGNORECASE
)
_NUMBERED = re.compile(
    r"(?:(?:eeg|ээг|exg|raw|pol|ch|chan|channel|electrode|kanal|канал|[celvx])[\s:_.#-]*)*"
    r"(\d{1,4})(?:[\s_-]+(?:ref\w*|vref|le|av[egr]*|cz))?",
    re.IGNORECASE,
)
# Whole words for what headsets write beside their signal, often once for each site.
_BOOKKEEPING = (
    r"cq|rawcq|eq|hsi|quality|contact|imp|impedances?|resistance|k?ohms?|pow|power|psd|fft"
    r"|delta|theta|alpha|beta|betal|betah|gamma|attention|meditation|counter|interpolated"
    r"|battery|batterypercent|validation|other|unused|spare|mot|mag|magnetometer|ppg|optics"
    r"|eda|sat|timestamps?"
)
_KIND_WORDS: dict[Kind, re.Pattern[str]] = {
    "eog": re.compile(r"eog|эог|^[vh]eo|^(loc|roc|luc|rlc)\b", re.IGNORECASE),
    "ecg": re.compile(r"e[ck]g|экг", re.IGNORECASE),
    "emg": re.compile(r"emg|эмг|^chin", re.IGNORECASE),
    "other": re.compile(
        r"^(status|trig|sti\b|stim|dig\b|event|photic|pho\b|resp|temp(?!oral)|acc|gyro|gsr|erg|plet|misc"
        r"|spo2|sao2|pulse|dc ?\d|bip ?\d|ref_\D|battery|\$|[xyz]_dir)|aux|annotation|marker"
        rf"|(?<![a-z])({_BOOKKEEPING})(?![a-z])",
        re.IGNORECASE,
    ),
}
# Extra inputs of some makers, and the electrodes of others.
_SPARE_INPUT = re.compile(r"exg\d|pol\b", re.IGNORECASE)
_VERTEX_REFERENCE = re.compile(r"vref|vertex[ _]ref\w*", re.IGNORECASE)
# Russian systems often type these Cyrillic twins in Latin site names.
_LOOKALIKES = str.maketrans("АСОРТМасор", "ACOPTMacop")
_MASTOID_SITES = ("TP9", "TP10")


@dataclass(frozen=True)
class Meaning:
    name: str
    # None where the label alone does not say.
    kind: Kind | None = None
    reference: str = ""
    # Words beside the site that are not understood. Of two channels at a site, the plainer counts.
    clutter: int = 0


def site_name(text: str) -> str | None:
    """The standard name of a scalp site, however it is cased, padded or dated."""
    return _sites().get(text.strip(" .").translate(_LOOKALIKES).upper())


def meaning_of(label: str, reference: str = "") -> Meaning:
    """`reference` is the one that the file gives for this channel apart from its label."""
    kind = next((kind for kind, words in _KIND_WORDS.items() if words.search(label.strip())), None)
    words = words_of(label)
    sites = list(dict.fromkeys(filter(None, map(site_name, words))))
    if kind or not sites:
        return _without_site(label, kind)
    first = next(n for n, word in enumerate(words) if site_name(word))
    has_dash = bool(re.search("[-–]", label))
    # M1/TP9 is one electrode with two names, and A1-Cz is an ear.
    is_mastoid = sites[0] in _MASTOID_SITES and not has_dash
    if any(word.upper() in EAR_SITES for word in words[:first]) and not is_mastoid:
        return Meaning(bare_label(label), "other")
    if len(sites) == 1 and site_name(reference) not in (None, sites[0]):
        sites.append(site_name(reference) or "")
    if len(sites) == 2:
        return Meaning("-".join(sites), "bipolar", sites[1])
    if len(sites) > 2:
        return Meaning(bare_label(label))
    others = [word for word in words if not site_name(word) and not _SAYS_NOTHING.fullmatch(word)]
    named = [w for w in words[first + 1 :] if _NEUTRAL_REFERENCE.fullmatch(w) and not w.isdigit()]
    against = "" if is_mastoid else "".join(named).translate(_LOOKALIKES)
    return Meaning(sites[0], "eeg", (against or reference).upper(), len(others) - len(named))


def words_of(label: str) -> list[str]:
    """A label's runs of letters and digits, with a site freed from what is stuck to it."""
    words: list[str] = []
    for word in re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", label)):
        stuck = None if site_name(word) else _RUN_TOGETHER.fullmatch(word.lstrip("0123456789"))
        site, rest = stuck.groups() if stuck else ("", "")
        is_reference = site_name(rest) or (_NEUTRAL_REFERENCE.fullmatch(rest) and rest != "0")
        if (site_name(site) or site.upper() in EAR_SITES) and (is_reference or not rest):
            words += filter(None, (site, rest))
        else:
            latin = word.translate(_LOOKALIKES)
            words.append(latin if latin.upper() in EAR_SITES else word)
    return words


def bare_label(label: str) -> str:
    """A label without its type prefix and padding. 'EEG 001' keeps its prefix."""
    # Some amplifiers add each channel's input number, as in Fp1[1].
    text = re.sub(r"(?<=\w)\s*\[\d+\]$", "", label.strip()).strip(".").strip()
    rest = _PREFIX.sub("", text)
    return text if rest.isdigit() or not rest else rest


def input_number(label: str) -> int | None:
    """The number in a label that is nothing more, such as EEG 001, Ch1 or E1."""
    numbered = _NUMBERED.fullmatch(label.strip(" .'\"[]"))
    return int(numbered[1]) if numbered else None


def is_vertex_reference(label: str) -> bool:
    """EGI's name for the electrode at Cz."""
    return bool(_VERTEX_REFERENCE.fullmatch(bare_label(label)))


def _without_site(label: str, kind: Kind | None) -> Meaning:
    text = bare_label(label)
    first, *rest = re.split(r"\s*[-–_:/(]\s*|\s+", text.rstrip(")"), maxsplit=1)
    reference = "".join(rest)
    if _NEUTRAL_REFERENCE.fullmatch(reference) and not reference.isdigit():
        text = text if reference.upper() in EAR_SITES else first
    if first.translate(_LOOKALIKES).upper() in EAR_SITES:
        return Meaning(text.upper(), "other")
    is_spare = _SPARE_INPUT.match(label.strip())
    return Meaning(text, kind or ("other" if is_spare else None))


@cache
def _sites() -> dict[str, str]:
    return {name.upper(): name for name in standard_positions()} | OLD_NAMES
