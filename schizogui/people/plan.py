"""A plan for adding files: who each recording is, why, and every doubt. And the user's answers."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, get_args

from ..base.errors import InputError
from ..base.text import counted, listed
from .groups import HC, SZ, is_code, known_group, spoken
from .values import Value
from .words import column_name, phrase

FolderMeaning = Literal["auto", "group", "person", "visit", "site", "ignore"]
ColumnMeaning = Literal[
    "auto", "id", "file", "group", "person", "visit", "site", "age", "sex", "date", "keep", "ignore"
]
FOLDER_MEANINGS: tuple[FolderMeaning, ...] = get_args(FolderMeaning)
COLUMN_MEANINGS: tuple[ColumnMeaning, ...] = get_args(ColumnMeaning)


@dataclass(frozen=True)
class Participant:
    """One row of a table."""

    id: str
    group: str = ""
    person: str = ""
    site: str = ""
    clinical: dict[str, Value] = field(default_factory=dict)
    visit: str = ""
    # Whether `id` names one file, rather than a person with any number of them.
    names_file: bool = False
    # For a row that waits for its recording: the folder in which that must lie, if any.
    within: str = ""
    # The day of the recording, from `recording_dates`.
    date: str = ""
    # The columns that are the person's, whichever visit this row is for.
    lasting: tuple[str, ...] = ()


@dataclass(frozen=True)
class Answers:
    # The group of a code, a cell or a folder's name.
    groups: Mapping[str, str] = field(default_factory=dict)
    # By heading.
    columns: Mapping[str, str] = field(default_factory=dict)
    # For each level below the folder that holds all the recordings, from the top.
    folders: tuple[str, ...] = ()
    # Which to believe where they differ: "table" or "folders".
    groups_from: str = ""
    # The user's word on single recordings: their person, visit or group.
    edits: Mapping[Path, Mapping[str, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for what, given, known in (
            ("column", self.columns.values(), COLUMN_MEANINGS),
            ("folder level", self.folders, FOLDER_MEANINGS),
            ("source of groups", [self.groups_from or "table"], ("table", "folders")),
        ):
            if unknown := [meaning for meaning in given if meaning not in known]:
                choices = ", ".join(known)
                raise InputError(f"A {what} cannot be {unknown[0]}. Choose from {choices}.")
        if unanswered := [code for code, group in self.groups.items() if not phrase(group)]:
            raise InputError(f"Put a group for {listed(unanswered)}: HC, SZ or a name of your own.")

    def group_of(self, text: str) -> str:
        """The group that the user gave this code, if any."""
        given = (group for code, group in self.groups.items() if phrase(str(code)) == phrase(text))
        group = next(given, "").strip()
        return known_group(group) or group

    def column(self, heading: str) -> str:
        given = (name for name in self.columns if column_name(name) == column_name(heading))
        return next((self.columns[name] for name in given), "auto")


@dataclass(frozen=True)
class Doubt:
    code: str
    text: str
    # The flag that would answer it.
    flag: str = ""
    # The codes or folder names whose group is asked for.
    asks: tuple[str, ...] = ()
    # Nothing can be added until it is answered.
    blocks: bool = False

    def __str__(self) -> str:
        return f"{self.text} {self.flag}".strip()


@dataclass(frozen=True)
class Entry:
    """One recording. Those that the study has already come in with a `subject_id`."""

    path: Path
    # How many of the folders above it came with it.
    depth: int = 1
    subject_id: str = ""
    name: str = ""
    # Unique in the study. Empty where the recording is a person of its own, known by `name`.
    person: str = ""
    visit: str = ""
    group: str = ""
    site: str = ""
    clinical: Mapping[str, Value] = field(default_factory=dict)
    why_person: str = ""
    why_group: str = ""
    listed_date: str = ""
    # As `Subject.listed`.
    listed: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Plan:
    # The recordings that were dropped, and others that a table speaks of.
    entries: list[Entry]
    doubts: list[Doubt]
    notes: list[str]
    # Rows that have no recording yet.
    waiting: list[Participant]
    # The names at each folder level, and what each column was taken for.
    levels: list[list[str]]
    columns: dict[str, str]
    # Those notes that tell of a row without a recording, or of a recording without a row.
    unmatched: tuple[str, ...] = ()
    # There are both, as there are where an id is mistyped.
    may_be_mistyped: bool = False

    @property
    def is_blocked(self) -> bool:
        return any(doubt.blocks for doubt in self.doubts)

    def summary(self, in_words: bool = False) -> str:
        """`in_words` says controls and patients, where the command line says HC and SZ."""
        people = {(entry.person or entry.name, entry.group) for entry in self.entries}
        sizes = Counter(group or "without a group" for _, group in people)
        groups = listed((_sized(*entry, in_words) for entry in sorted(sizes.items())), 20)
        count = len({person for person, _ in people})
        return (
            f"{counted(len(self.entries), 'recording')} of {count:,} "
            f"{'person' if count == 1 else 'people'}: {groups or 'none'}."
        )


def _sized(group: str, size: int, in_words: bool) -> str:
    if in_words and group in (HC, SZ):
        return counted(size, spoken(group).removesuffix("s"))
    return f"{size} in group {group}" if is_code(group) else f"{size} {group}"
