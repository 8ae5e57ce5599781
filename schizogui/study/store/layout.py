"""A study's folder: study.json, subjects/<id>.json, results/, models/ and last-good/."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from pydantic import Field

from ...analyses.settings import Settings
from ...base.errors import InputError, StorageError
from ...base.files import cannot_read, long_path, patiently, read_saved, write_atomic
from ...base.frozen import Frozen
from ...base.study_files import STUDY_FILE, SUBJECT_FILE, copy_of
from ...base.text import listed
from ...classify.recipe import Recipe
from ...classify.site_check import SiteCheck
from ...io.annotations.events import EventKind
from ...people.plan import Participant
from ...preprocess.settings import Harmonisation
from ...stats.finding import CompareSettings
from ..migrations.records import upgraded_description, upgraded_subject
from .subject import Subject

STUDY_FORMAT = 3
_NAME = re.compile(rb'"name": ("(?:[^"\\]|\\.)*")')
_FROM_COPY = "Its last good copy was opened instead, which may lack the latest changes."


class Description(Frozen):
    """Everything about a study that is not about one subject."""

    format: int = STUDY_FORMAT
    settings: Settings = Field(default_factory=Settings)
    # The two groups to compare, the reference group first. None lets the study choose.
    pair: tuple[str, str] | None = None
    compare: CompareSettings = Field(default_factory=CompareSettings)
    recipe: Recipe = Field(default_factory=Recipe)
    # The share of patients among those tested, for saying what a prediction would mean there.
    prevalence: float = Field(0.01, gt=0, lt=1)
    # The file in models/ that predicts. Empty means the bundled model.
    model: str = Field("", pattern=r"^([0-9a-f]+\.json)?$")
    # The saved reference group, in references/. Empty means the bundled one.
    reference: str = Field("", pattern=r"^([0-9a-f]+\.json)?$")
    # Validations of any model on this study. They show on that model's card.
    checks: tuple[SiteCheck, ...] = ()
    # Rows of participant tables that wait for their recording.
    waiting: tuple[Participant, ...] = ()
    # Columns that the user wants although they may identify people.
    kept_columns: tuple[str, ...] = ()
    # What the user says that marks mean, by `mark_key`.
    meanings: dict[str, EventKind] = Field(default_factory=dict)
    # A proposal that rests on one or two recordings. While it is in use, it is made again.
    provisional_harmonisation: Harmonisation | None = Field(None, alias="provisional_shape")


@dataclass
class Subjects:
    """What a study's folder holds of them."""

    # In their order.
    by_id: dict[str, Subject] = field(default_factory=dict)
    # By name, as far as it can be read: why each of the others is missing.
    lost: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def is_study(folder: Path) -> bool:
    own = (folder / STUDY_FILE, copy_of(folder, STUDY_FILE))
    return any(long_path(path).is_file() for path in own)


def read_description(folder: Path, notices: list[str] | None = None) -> Description:
    """From its last good copy if need be, which `notices` is then told."""
    if not is_study(folder):
        raise InputError(f"{folder}: It is not a study; it has no {STUDY_FILE}.")
    try:
        return _description_in(folder, folder / STUDY_FILE)
    except StorageError as error:
        if not (isinstance(error, _Damaged) and long_path(copy_of(folder, STUDY_FILE)).is_file()):
            raise
        description = _description_in(folder, copy_of(folder, STUDY_FILE))
        if notices is not None:
            notices.append(f"{error} {_FROM_COPY}")
        return description


class _Damaged(StorageError):
    """Unlike a file that is only out of reach for now."""


def _description_in(folder: Path, path: Path) -> Description:
    content = _read_json(path)
    version = content.get("format") if isinstance(content, dict) else None
    if isinstance(version, int) and version > STUDY_FORMAT:
        raise InputError(
            f"{folder}: A newer SchizoGUI saved this study (format {version}). Update to open it; "
            "nothing in it was changed."
        )
    try:
        if not isinstance(content, dict) or version not in range(1, STUDY_FORMAT + 1):
            raise InputError("It is cut short, or gives no known format.")
        return Description.parse(upgraded_description(content))
    except InputError as error:
        raise _Damaged(f"{folder / STUDY_FILE} is damaged. {error}") from None


def read_subjects(folder: Path) -> Subjects:
    found, subjects = Subjects(), []
    for path in _files_in(folder / "subjects"):
        if not SUBJECT_FILE.fullmatch(path.name):
            continue
        if subject := _subject_in(path, path.stem):
            subjects.append(subject)
        elif not path.exists():
            # It was removed since the folder was listed.
            continue
        elif subject := _subject_in(copy_of(folder, path.name), path.stem):
            subjects.append(subject)
            found.notices.append(f"The study's file of {subject.name} is damaged. {_FROM_COPY}")
        else:
            name = _name_in(path) or f"The subject in {path.name}"
            found.lost[name] = (
                f"Its file in the study, subjects/{path.name}, is damaged. Restore or delete that "
                "file, and add the recording again."
            )
            found.notices.append(f"{name} is missing. {found.lost[name]}")
    found.by_id = {s.id: s for s in sorted(subjects, key=lambda s: (s.order, s.id))}
    return found


def _subject_in(path: Path, subject_id: str) -> Subject | None:
    with suppress(InputError):
        subject = Subject.parse(upgraded_subject(_read_json(path)))
        return subject if subject.id == subject_id else None
    return None


def _name_in(damaged: Path) -> str:
    """The name comes early in the file, and so outlasts most cuts."""
    with suppress(ValueError, FileNotFoundError):
        if found := _NAME.search(read_saved(damaged).partition(b'"path"')[0]):
            return str(json.loads(found[1]))
    return ""


def stranger_notices(folder: Path) -> list[str]:
    """Of files beside the study's own, such as a synchronised folder leaves after a conflict."""
    in_subjects = (path.name for path in _files_in(folder / "subjects"))
    names = [f"subjects/{name}" for name in in_subjects if not SUBJECT_FILE.fullmatch(name)]
    # An export's provenance has two endings, as in study.csv.json.
    is_beside = re.compile(r"study[ _.(-].*(?<!\.csv)(?<!\.xlsx)(?<!\.edf)(?<!\.fif)\.json")
    beside = (path for path in _files_in(folder) if is_beside.fullmatch(path.name))
    names += [path.name for path in beside if b'"kind"' not in read_saved(path)[:20]]
    text = (
        f"These files in the study's folder are not its own, and were not read: "
        f"{listed(sorted(names), 4)}. If they are conflicted copies, they may hold changes that "
        "were made on another computer."
    )
    return [text] if names else []


def _files_in(folder: Path) -> list[Path]:
    """Unlike `glob`, this does not take a folder that it may not read for an empty one."""
    try:
        paths = patiently(lambda: list(long_path(folder).iterdir()))
    except FileNotFoundError:
        return []
    except OSError as error:
        raise cannot_read(folder, error) from error
    return [path for path in paths if path.suffix == ".json" and not path.name.startswith(".")]


def write_record(folder: Path, record: Description | Subject, only_its_copy: bool = False) -> None:
    # ASCII escapes also carry file names that are not valid Unicode.
    content = json.dumps(record.model_dump(), indent=1, default=date.isoformat).encode()
    path = subject_path(folder, record.id) if isinstance(record, Subject) else folder / STUDY_FILE
    if not only_its_copy:
        write_atomic(path, content, is_the_studys=True)
    # The change is saved by now, so a copy that cannot be made must not undo it.
    with suppress(StorageError):
        write_atomic(copy_of(folder, path.name), content, is_the_studys=True)


def subject_path(folder: Path, subject_id: str) -> Path:
    return long_path(folder / "subjects" / f"{subject_id}.json")


def reference_path(folder: Path, name: str) -> Path:
    return folder / "references" / name


def result_path(folder: Path, subject_id: str, key: str) -> Path:
    return long_path(folder / "results" / subject_id / f"{key}.npz")


def _read_json(path: Path) -> object:
    """None for a file that is damaged or gone."""
    try:
        return json.loads(read_saved(path))
    except (ValueError, RecursionError, FileNotFoundError):
        return None
