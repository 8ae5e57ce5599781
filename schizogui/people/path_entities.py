"""What a recording's path says about its person, visit and site."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..io.datasets import bids
from .dates import date_in
from .groups import group_words, known_group
from .ids import plain, without_prefix
from .plan import Answers, Entry
from .words import any_of, phrase, remembered

_VISIT = (
    r"(visit|visite|visita|besuch|wizyta|визит|session|ses|sess|time ?point|tp|wave|week|wk|month"
    r"|day|follow ?up|fu) ?\d+|[tv] ?\d|pre|post|before|after|baseline|follow ?up|retest|vorher"
    r"|nachher|avant|après|antes|después|до|после|(pre|post) ?(treatment|test|tx)"
)
_CONDITION = (
    r"ec|eo|eyes? ?(closed?|open)|closed|open|rest(ing)?( ?state)?( ?(ec|eo))?|ruhe|eeg|meg|raw"
    r"|data|edf|task|clean(ed)?|export|files?|record(ing)?s?|фон|ээг"
    r"|(run|phase|part|block|trial|segment|rec|take) ?\d\d?"
)
_IS_VISIT, _IS_CONDITION = any_of(_VISIT), any_of(rf"({_CONDITION})( ({_CONDITION}))*")
_IS_SITE = any_of(r"(site|cent(re|er)|hospital|clinic|zentrum|центр) ?\w{1,12}")
_IS_PERSON = any_of(
    r"(sub|subj|subject|participant|person|proband|vp|sujet|sujeto|id|испытуемый) [a-z]{0,3} ?\d+"
)
_IS_CODE = any_of(r"([a-zа-я]{1,4} )?\d+( [a-z]{1,2})?")
_IS_BATCH = any_of(r"(gr?p?|gr[ou]+p|set|arm|lab|year|wave|disk|cd|dvd) \d+")
_IS_DATE = any_of(r"(19|20)\d\d( ?\d\d){0,2}")
_SEPARATOR = re.compile(r"[_\s.-]+")


@dataclass(frozen=True)
class Folder:
    path: Path
    # As the user said, or "auto".
    meaning: str

    @property
    def name(self) -> str:
        return _shown(self.path.name).removesuffix(".zip")


@dataclass(frozen=True)
class PathEntities:
    entry: Entry
    # Those that may speak for it, from the top.
    folders: tuple[Folder, ...]
    stem: str
    # The stem without words for visits and conditions. Empty where nothing else is in it.
    core: str
    # What the path calls the person, and equal for all of that person's recordings.
    code: str
    person: tuple[str, ...]
    # "bids", "folder" or "file".
    source: str
    visit: str
    site: str
    # Several of its folders have a code for a name, and any could be the person's.
    is_unsure: bool


def common_folder(paths: Sequence[Path]) -> Path | None:
    try:
        return Path(os.path.commonpath([path.parent for path in paths]))
    except ValueError:
        # None at all, or on several drives.
        return None


def path_entities_of(
    entries: Sequence[Entry], root: Path | None, answers: Answers
) -> list[PathEntities]:
    """`root` holds all that was dropped. Folders above a dropped one say nothing."""
    folders = [_folders(entry, root, answers) for entry in entries]
    stems = [_shown(Path(entry.path.name.removesuffix(".gz")).stem) for entry in entries]
    inside: dict[Path, list[str]] = {}
    for above, stem in zip(folders, stems, strict=True):
        for folder in above:
            inside.setdefault(folder.path, []).append(split_stem(stem)[0])
    personal = {path for path, cores in inside.items() if _is_a_persons(path, cores)}
    return [_entities(*facts, personal) for facts in zip(entries, folders, stems, strict=True)]


def _folders(entry: Entry, root: Path | None, answers: Answers) -> tuple[Folder, ...]:
    parents = list(entry.path.parents)
    below = parents.index(root) if root in parents else 0
    meanings = dict(zip(reversed(parents[:below]), answers.folders, strict=False))
    chain = reversed(parents[: max(below, entry.depth)])
    return tuple(Folder(path, meanings.get(path, "auto")) for path in chain if path.name)


def _shown(name: str) -> str:
    # A name that is not valid Unicode could be neither saved nor shown.
    return unicodedata.normalize("NFC", name.encode(errors="replace").decode())


@remembered
def split_stem(stem: str) -> tuple[str, str]:
    """'p07_visit2_EC' gives 'p07' and 'visit2'."""
    parts, visit = [part for part in _SEPARATOR.split(stem) if part], ""
    for end in (-1, 0):
        while parts:
            for count in (3, 2, 1):
                taken = parts[-count:] if end else parts[:count]
                words = phrase(" ".join(taken))
                # At the start, "T1" or "V2" is more likely the person.
                is_long = len(words) > 3
                names_visit = _IS_VISIT.fullmatch(words) and (len(taken) < len(parts) or is_long)
                is_sure = names_visit and (end or is_long or words == "pre")
                if is_sure or _IS_CONDITION.fullmatch(words):
                    visit = visit or (" ".join(taken) if names_visit else "")
                    parts = parts[: -len(taken)] if end else parts[len(taken) :]
                    break
            else:
                break
    core = re.search(r"[_\s.-]+".join(map(re.escape, parts)), stem)
    return core[0] if core else "", visit


@remembered
def looks_like_code(name: str) -> bool:
    """Plainly a code, and so no one's name."""
    words = phrase(name)
    is_numbered_group = known_group(name) and re.search(r"\d$", words)
    return bool(_IS_PERSON.fullmatch(words) or _IS_CODE.fullmatch(words) or is_numbered_group)


@remembered
def is_visit(name: str) -> bool:
    return bool(_IS_VISIT.fullmatch(phrase(name)))


def is_occasion(name: str) -> bool:
    """A visit or a condition, which says nothing of whose a recording is."""
    return is_visit(name) or bool(_IS_CONDITION.fullmatch(phrase(name)))


def is_impersonal(name: str) -> bool:
    """Whether a folder's name may be shown as part of a subject's."""
    words = group_words(name)
    is_group = known_group(name) or (words.names_another and len(words.others) == 1)
    is_site = _IS_SITE.fullmatch(phrase(name))
    return bool(looks_like_code(name) or is_occasion(name) or is_group or is_site)


def _is_a_persons(folder: Path, cores: list[str]) -> bool:
    """A folder with a code for a name is one person's, unless its files name several people."""
    name = folder.name
    holds_many = any(pattern.fullmatch(phrase(name)) for pattern in (_IS_DATE, _IS_SITE, _IS_BATCH))
    if not looks_like_code(name) or is_visit(name) or holds_many:
        return False
    bare = without_prefix(name)
    others = {core for core in cores if core and not _holds(core, bare)}
    if _IS_PERSON.fullmatch(phrase(name)):
        return not any(_IS_PERSON.fullmatch(phrase(core)) for core in others)
    return not others


def _holds(core: str, code: str) -> bool:
    starts = (core[: cut.start()] for cut in re.finditer(r"[_\s.-]|$", core))
    return code in map(without_prefix, starts)


def _entities(
    entry: Entry, folders: tuple[Folder, ...], stem: str, personal: set[Path]
) -> PathEntities:
    core, visit = split_stem(stem)
    said = {folder.meaning: folder for folder in folders}
    auto = [folder for folder in folders if folder.meaning == "auto"]
    site = said.get("site") or next((f for f in auto if _IS_SITE.fullmatch(phrase(f.name))), None)
    named = bids.entities(entry.path)
    # People are numbered with more digits than sites or visits. In a tie, the deeper merges none.
    coded = sorted(
        (f for f in reversed(auto) if f.path in personal),
        key=lambda f: (not _IS_PERSON.fullmatch(phrase(f.name)), -_weight(f.name)),
    )
    holder = said.get("person") or next(iter(coded), None)
    visit_folder = said.get("visit") or next((f for f in reversed(auto) if is_visit(f.name)), None)
    folder_visit = visit_folder.name if visit_folder else ""
    visit = visit or folder_visit
    if named and "person" not in said:
        code, source = f"sub-{named['sub']}", "bids"
        visit = f"ses-{named['ses']}" if "ses" in named else folder_visit
        above = next((p.parent for p in entry.path.parents if p.name == code), entry.path.parent)
    elif holder:
        code, source, above = holder.name, "folder", holder.path.parent
        below = (f for f in folders if holder.path in f.path.parents)
        within = [f for f in below if looks_like_code(f.name) or date_in(f.name)]
        visit = visit or (within[0].name if within else "")
    else:
        code, source, above = core or stem, "file", entry.path.parent
    # Of files called only "rest" or "run 2", nothing says whose they are.
    is_nameless = source == "file" and not core
    person = (str(entry.path),) if is_nameless else (*scope_of(above, folders), plain(code))
    is_guessed = source == "folder" and "person" not in said
    is_unsure = is_guessed and len(coded) > 1 and not _IS_PERSON.fullmatch(phrase(code))
    place = site.name if site else ""
    return PathEntities(entry, folders, stem, core, code, person, source, visit, place, is_unsure)


def _weight(code: str) -> int:
    return 2 * sum(map(str.isdigit, code)) + (not code.isdigit())


@remembered
def scope_of(above: Path, folders: tuple[Folder, ...]) -> tuple[str, ...]:
    """The folders within which an id is one person's. Visits and conditions make no difference."""
    meanings = {folder.path: folder.meaning for folder in folders}
    scope = []
    for path in reversed([above, *above.parents]):
        meaning = meanings.get(path)
        if meaning == "auto":
            core = split_stem(path.name)[0]
            if core and not is_visit(core):
                scope.append(plain(core))
        elif meaning not in ("visit", "ignore"):
            scope.append(plain(split_stem(path.name)[0]) or "")
    return tuple(filter(None, scope))


def level_names(entries: Sequence[Entry], root: Path | None) -> list[list[str]]:
    """The distinct folder names at each level below `root`."""
    levels: list[Counter[str]] = []
    for entry in entries if root else ():
        for depth, name in enumerate(entry.path.parent.parts[len(root.parts if root else ()) :]):
            levels += [Counter()] if depth == len(levels) else []
            levels[depth][_shown(name)] += 1
    return [list(level) for level in levels]
