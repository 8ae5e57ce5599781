"""A study's folder: study.json, subjects/<id>.json, results/<id>/<step>-<key>.npz and models/."""

import json
from datetime import date
from pathlib import Path

from pydantic import Field

from ...analyses.settings import Settings
from ...base.errors import InputError, StorageError
from ...base.files import cannot_read, long_path, patiently, read_saved, write_atomic
from ...base.frozen import Frozen
from ...classify.recipe import Recipe
from ...classify.site_check import SiteCheck
from ...io.annotations.events import EventKind
from ...people.plan import Participant
from ...preprocess.settings import Harmonisation
from ...stats.finding import CompareSettings
from ..migrations.records import upgraded_description, upgraded_subject
from .subject import Subject

STUDY_FORMAT = 3
STUDY_FILE = "study.json"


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


def is_study(folder: Path) -> bool:
    return long_path(folder / STUDY_FILE).is_file()


def read_description(folder: Path) -> Description:
    if not is_study(folder):
        raise InputError(f"{folder}: It is not a study; it has no {STUDY_FILE}.")
    content = _read_json(folder / STUDY_FILE)
    version = content.get("format") if isinstance(content, dict) else None
    if isinstance(version, int) and version > STUDY_FORMAT:
        raise InputError(
            f"{folder}: A newer SchizoGUI saved this study (format {version}). Update to open it; "
            "nothing in it was changed."
        )
    try:
        if not isinstance(content, dict) or version not in range(1, STUDY_FORMAT + 1):
            raise InputError("It gives no known format.")
        return Description.parse(upgraded_description(content))
    except InputError as error:
        raise StorageError(f"{folder / STUDY_FILE} is damaged. {error}") from None


def read_subjects(folder: Path) -> tuple[dict[str, Subject], list[str]]:
    """The subjects in their order, and a sentence for each whose file is damaged."""
    subjects, problems = [], []
    for path in _subject_files(folder):
        try:
            subjects.append(Subject.parse(upgraded_subject(_read_json(path))))
        except FileNotFoundError:
            # It was removed since the folder was listed.
            continue
        except InputError:
            problems.append(f"The subject file {path.name} is damaged, and was left as it is.")
    return {s.id: s for s in sorted(subjects, key=lambda s: (s.order, s.id))}, problems


def _subject_files(folder: Path) -> list[Path]:
    """Unlike `glob`, this does not take a folder that it may not read for an empty one."""
    subjects = long_path(folder / "subjects")
    try:
        paths = patiently(lambda: list(subjects.iterdir()))
    except FileNotFoundError:
        return []
    except OSError as error:
        raise cannot_read(subjects, error) from error
    return [path for path in paths if path.suffix == ".json" and not path.name.startswith(".")]


def write_record(path: Path, record: Frozen) -> None:
    # ASCII escapes also carry file names that are not valid Unicode.
    write_atomic(path, json.dumps(record.model_dump(), indent=1, default=date.isoformat).encode())


def subject_path(folder: Path, subject_id: str) -> Path:
    return long_path(folder / "subjects" / f"{subject_id}.json")


def reference_path(folder: Path, name: str) -> Path:
    return folder / "references" / name


def result_path(folder: Path, subject_id: str, key: str) -> Path:
    return long_path(folder / "results" / subject_id / f"{key}.npz")


def _read_json(path: Path) -> object:
    """None for a damaged file."""
    try:
        return json.loads(read_saved(path))
    except (ValueError, RecursionError):
        return None
