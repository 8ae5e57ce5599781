"""Groups from the names of folders and files, judged over the whole drop."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..base.text import listed
from .groups import HC, SZ, group_words, is_code, known_group, signs
from .path_entities import Folder, PathEntities, is_impersonal, is_occasion, looks_like_code
from .plan import Answers, Doubt
from .words import phrase


@dataclass(frozen=True)
class Evidence:
    group: str = ""
    why: str = ""
    # It stands beside a folder of another group, so it is surely no mere title of the study.
    is_firm: bool = False
    # It says only "patients".
    is_generic: bool = False
    # Raised only if no table gives the group.
    doubt: Doubt | None = None


def groups_from_paths(everyone: Sequence[PathEntities], answers: Answers) -> list[Evidence]:
    children: dict[Path, set[str]] = defaultdict(set)
    cores: dict[Path, set[str]] = defaultdict(set)
    for entities in everyone:
        cores[entities.entry.path.parent].add(entities.core)
        for folder in entities.folders:
            children[folder.path.parent].add(folder.name)
    numbered = [entities.core for entities in everyone if _is_numbered(entities.core)]
    named_files = set(map(known_group, numbered))
    judge = FolderGrouper(answers, children, cores, {HC, SZ} <= named_files)
    return [judge.evidence(entities) for entities in everyone]


def _is_numbered(name: str) -> bool:
    return bool(re.search(r"\d", name))


class FolderGrouper:
    def __init__(
        self,
        answers: Answers,
        children: dict[Path, set[str]],
        cores: dict[Path, set[str]],
        files_differ: bool,
    ) -> None:
        self._answers, self._children, self._cores = answers, children, cores
        self._files_differ = files_differ
        self._is_single = sum(map(len, cores.values())) == 1
        self._said: dict[Path, dict[str, str]] = {}

    def evidence(self, entities: PathEntities) -> Evidence:
        for folder in entities.folders:
            if folder.meaning == "group":
                return self._as_told(folder)
        folders = [folder for folder in reversed(entities.folders) if folder.meaning == "auto"]
        found = [naming for folder in folders if (naming := self._of_folder(folder, entities))]
        core = entities.core
        if self._files_differ and _is_numbered(core) and (group := known_group(core)):
            found.insert(0, Evidence(group, "its file's name", True, group_words(core).is_generic))
        if not found:
            return Evidence()
        nearest, *farther = found
        for other in farther:
            # Controls may lie within a folder named after the illness, but not the reverse.
            is_title = nearest.group == HC and nearest.why != "its file's name"
            differs = nearest.group not in ("", other.group)
            if other.is_firm and differs and HC in (nearest.group, other.group) and not is_title:
                sides = [f"{naming.group} by {naming.why}" for naming in (nearest, other)]
                text = f"{entities.stem} is {', but '.join(sides)}."
                flag = "Say which level holds the groups (--folders)."
                return Evidence(doubt=Doubt("group-conflict", text, flag))
            if nearest.is_generic and other.group not in ("", HC, SZ):
                why = f"{nearest.why} in {other.why}"
                return Evidence(other.group, why, nearest.is_firm, other.is_generic)
        return nearest

    def _as_told(self, folder: Folder) -> Evidence:
        group = self._answers.group_of(folder.name) or known_group(folder.name)
        if not group and is_code(folder.name):
            return self._asked([folder.name], f"The folder {folder.name} is a code for a group.")
        return Evidence(group or folder.name, f"the folder {folder.name}", True)

    def _of_folder(self, folder: Folder, entities: PathEntities) -> Evidence | None:
        beside = self._groups_in(folder.path.parent)
        is_firm = len(set(beside.values())) > 1
        if group := beside.get(folder.name):
            is_told = bool(self._answers.group_of(folder.name))
            if not (is_firm or is_told) and (mixed := self._mixed_under(folder, entities)):
                text = f"{folder.name} may be a title, not a group: it holds {listed(mixed, 4)}."
                return self._asked(mixed, text, folder.name)
            is_generic = group_words(folder.name).is_generic and group == SZ and not is_told
            why = f"the folder {folder.name}"
            # "SZ" and "patients" are what groups are called, "Schizophrenia" what studies are too.
            may_be_title = group == SZ and not is_generic and len(phrase(folder.name)) > 4
            if may_be_title and not (is_firm or is_told or self._is_single):
                text = f"All in {folder.name} were taken for SZ. Is it only the study's title?"
                flag = f'If so, add a participant table. If not, say --groups "{folder.name}=SZ"'
                return Evidence(group, why, doubt=Doubt("folder-title", text, flag, (folder.name,)))
            return Evidence(group, why, is_firm or is_told, is_generic)
        if {HC, SZ} & set(beside.values()) and not is_occasion(folder.name):
            text = f"The folder {folder.name} stands beside groups, but names no known one."
            return self._asked([folder.name], text)
        return None

    def _groups_in(self, parent: Path) -> dict[str, str]:
        """The group of each of a folder's children that names one."""
        if parent not in self._said:
            self._said[parent] = self._named(sorted(self._children[parent]))
        return self._said[parent]

    def _named(self, names: list[str]) -> dict[str, str]:
        words = {name: group_words(name) for name in names}
        kinds = {(reading.group, reading.others) for reading in words.values()}
        groups = {}
        for name, reading in words.items():
            # Other words are harmless where the opposite group's folder has them too.
            is_paired = ({HC: SZ, SZ: HC}.get(reading.group), reading.others) in kinds
            # Any clinic has "Patient 1" and "Patient 2". They tell only beside controls.
            is_one_patient = reading.is_generic and _is_numbered(name) and not is_paired
            is_short = len(reading.others) <= 2
            is_another = reading.names_another and is_short and not _is_numbered(name)
            if told := self._answers.group_of(name):
                groups[name] = told
            elif is_another or (reading.group and signs(name)):
                groups[name] = name
            elif reading.group and (is_paired or not reading.others) and not is_one_patient:
                groups[name] = reading.group
        return groups

    def _mixed_under(self, folder: Folder, entities: PathEntities) -> list[str]:
        """What looks like several groups within a lone folder that is named after one."""
        for parent in (below.path for below in entities.folders[entities.folders.index(folder) :]):
            names = sorted(name for name in self._children[parent] if not is_occasion(name))
            if self._groups_in(parent):
                return []
            are_alike = all(map(is_impersonal, names)) and len(_families(names)) < 2
            are_letters = all(is_code(name) and len(name) == 1 for name in names)
            if len(names) > 1 and (are_letters or not are_alike):
                return names
        cores = sorted(self._cores[entities.entry.path.parent])
        is_mixed = entities.source == "file" and len(_families(cores)) > 1
        return [f"files such as {name}" for name in _families(cores).values()] if is_mixed else []

    def _asked(self, names: list[str], text: str, title: str = "") -> Evidence:
        asks = tuple([title] if names[0].startswith("files such as") else names[:12])
        example = ",".join(f"{name}=?" for name in asks)
        flag = f'Add a participant table, or put a group for each ? in --groups "{example}"'
        return Evidence(doubt=Doubt("folder-group", text, flag, asks))


def _families(names: list[str]) -> dict[str, str]:
    """One example for each prefix among codes such as h01 and s01."""
    coded = (name for name in reversed(names) if looks_like_code(name))
    return {re.sub(r"\d.*", "", phrase(name)): name for name in coded}
