"""The many names of controls and of schizophrenia, and the names that only resemble them."""

import re
from difflib import get_close_matches
from typing import NamedTuple

from .words import any_of, phrase, remembered

HC, SZ = "HC", "SZ"
_CONTROL = any_of(
    r"hcs?|hv|nc|ctr?l|con|cont|controls?|controles?|controll[io]|controlos?|healthy|normals?|norms?"
    r"|norma|[ck]ontro+l\w*|zdrow\w*|zdrav\w*|gesund\w*|gezond\w*|témoins?|sains?|san[oia]s?"
    r"|saudáve\w+|sağlıklı|egészséges\w*|frisk[ae]?|terve\w*|норма|контрол\w*|здоров\w*|υγιε\w+"
    r"|(健康|正常)(对照|對照)?[人者组組]?|(对照|對照)[组組]?|健常[者群]?|対照群?|정상[인군]?|대조군"
)
_SCHIZOPHRENIA = any_of(
    r"sz|scz|schz|sch|schiz|schizo|s[ck]h?[iy][tz]+s?o(ph|f)ren(?!iform|o?[ïi]d)\w*|[sş]izofren\w*"
    r"|esquizofr[eê]n(?!iform)\w*|шизофрен(?!о)\w*|σχιζοφρ\w+|精神分裂症?(患者|[组組])?|統合失調症?(患者|群)?|조현병"
)
# Taken for schizophrenia only where nothing names another diagnosis.
_PATIENT = any_of(
    r"patients?|patient(en|in|innen|es)|pat|pts?|cases?|pacientes?|pazient[ei]|pacjen\w*|pacient\w*"
    r"|chor[yaz]+|malades?|hastalar|hasta|beteg\w*|potila\w+|пациент\w*|больн\w*|пацієнт\w*|хвор[іи]\w*"
    r"|患者[组組群]?|病例组?|환자군?"
)
_OTHER_GROUP = any_of(
    r"schizo(aff|typ|id|phreniform)\w*|шизо(афф|тип|ид)\w*|esquizo(af|tip)\w*|ps[yi]c?h?o[stz]\w*|психоз\w*"
    r"|fep|chr|uhr|arms|risk|depres\w*|депресс\w*|mdd|bipol\w*|биполяр\w*|bd|mani[ac]|adhd|ocd|ptsd"
    r"|asd|autis\w*|anxi\w*|alzheimer\w*|dement\w*|mci|parkinson\w*|epilep\w*|эпилеп\w*|addict\w*"
    r"|alcohol\w*|stroke|relatives?|siblings?|angehörige\w*|родственник\w*|抑郁\w*|うつ\w*"
)
# Words that change nothing about a group.
_NEUTRAL = any_of(
    r"\d+|groups?|gruppen?|groupes?|grupos?|grupa|gruppo|grubu|групп\w*|subjects?|volunteers?|people"
    r"|participants?|probanden|sujets?|sujetos?|adults?|individuals?|with|mit|de|of|the|con|с|eeg|meg"
    r"|data|files|raw|edf|recordings?|rest|resting|state|ec|eo|eyes|closed|open|paranoid\w*|type"
    r"|параноидн\w*|hebephren\w*|[ck]atatoni\w*|undifferentiated|residual|disorgani[sz]ed"
)
_SPELLINGS = {
    **dict.fromkeys(("control", "controls", "healthy"), HC),
    **dict.fromkeys(("schizophrenia", "patient", "patients"), SZ),
}


class GroupWords(NamedTuple):
    # HC or SZ, where the words name one and not the other.
    group: str
    # It says no more than "patients".
    is_generic: bool
    names_another: bool
    # The words that are neither a group's nor neutral.
    others: tuple[str, ...]


@remembered
def group_words(text: str) -> GroupWords:
    words = re.sub(r"\b(f 20|295)( [0-6 9])?\b(?! \d)", "sz", phrase(text)).split()
    # Spanish for "with" is also short for controls.
    named = [word for word in words if word != "con" or len(words) == 1 or words[0] == "con"]
    control, schizophrenia, patient, another = (
        any(map(pattern.fullmatch, named))
        for pattern in (_CONTROL, _SCHIZOPHRENIA, _PATIENT, _OTHER_GROUP)
    )
    patterns = (_CONTROL, _SCHIZOPHRENIA, _PATIENT, _NEUTRAL)
    others = tuple(word for word in words if not any(known.fullmatch(word) for known in patterns))
    group = "" if control == (schizophrenia or patient) else HC if control else SZ
    return GroupWords(group, group == SZ and not schizophrenia, another, others)


def known_group(text: str) -> str:
    """HC or SZ where the words plainly mean one of them; otherwise an empty string."""
    found = group_words(text)
    return "" if found.others or signs(text) else found.group


def spoken(group: str) -> str:
    """For a sentence or a figure. The user's own names stay as they are."""
    return {HC: "controls", SZ: "patients"}.get(group, group)


def one_of(group: str) -> str:
    """For one person's row. `known_group` reads it back."""
    return {HC: "control", SZ: "patient"}.get(group, group)


def group_title(group: str) -> str:
    return spoken(group).capitalize() if group in (HC, SZ) else group


def signs(text: str) -> str:
    """Those of "Control?", "SZ+" and "SZ-" are someone's reservation, or make a subgroup."""
    return "".join(re.findall(r"[?+]|(?<=\w)[-−]$", text))


def is_code(text: str) -> bool:
    """Such as 0, 1, A or yes, which only the user can explain."""
    codes = r"\d+|[a-zа-я]|yes|no|true|false|ja|nein|oui|non|si|tak|nie|да|нет"
    return bool(re.fullmatch(codes, phrase(text)))


def misspelt_group(text: str) -> str:
    """HC or SZ, where `text` is one slip away from a word for it."""
    words = group_words(text)
    if known_group(text) or words.names_another:
        return ""
    if words.group:
        return "" if words.others else words.group
    close = get_close_matches(phrase(text), _SPELLINGS, 1, 0.82)
    return _SPELLINGS[close[0]] if close else ""
