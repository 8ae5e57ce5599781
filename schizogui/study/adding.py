"""Add recordings and participant tables to a study, and find recordings that have moved."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from ..base.errors import InputError, SchizoGUIError
from ..base.frozen import digest
from ..base.text import counted, listed
from ..io.archive import on_disk
from ..io.bids import sidecars
from ..io.discover import Candidate, discover
from ..io.matching import match_ids
from ..io.participants import Participant, ParticipantTable, read_participants
from ..io.recording import ReadOptions
from ..io.survey import SURVEY_VERSION, checksum
from ..io.tasks import EVERY_TASK
from .study import Study
from .subject import Subject, file_stamp


def add_recordings(
    study: Study, candidates: Sequence[Candidate], options: ReadOptions | None = None
) -> tuple[list[str], list[str]]:
    """The ids of the candidates' subjects, and notes for the user."""
    by_path = {subject.path: subject for subject in study.now.subjects.values()}
    taken = {subject.name.casefold() for subject in by_path.values()}
    order = max((subject.order for subject in by_path.values()), default=0)
    ids, notes = [], []
    for candidate in candidates:
        subject = by_path.get(str(candidate.path)) or _relinked(study, candidate)
        if subject is None:
            name, order = _free_name(candidate, taken), order + 1
            if name != candidate.name and not candidate.person:
                notes.append(f"Another subject is named {candidate.name}, so this one is {name}.")
            taken.add(name.casefold())
            subject = Subject(
                id=digest(str(candidate.path), order)[:16],
                order=order,
                name=name,
                path=str(candidate.path),
                group=candidate.group,
                person=candidate.person,
                stamp=file_stamp(candidate.path),
                options=options or ReadOptions(),
                meanings=study.now.description.meanings,
            )
            study.put(subject)
        elif options:
            study.edit(subject.id, options=options)
        ids.append(subject.id)
    if waiting := study.now.description.waiting:
        _apply(study, list(waiting))
    return ids, notes


def _relinked(study: Study, candidate: Candidate) -> Subject | None:
    """A subject whose file has gone, and which this file is a copy of."""
    for subject in (study.now.subjects.get(id_) for id_ in tuple(study.moved)):
        if subject and subject.survey and subject.file.name == candidate.path.name:
            with suppress(OSError, SchizoGUIError):
                if checksum(candidate.path, subject.survey.version) == subject.survey.checksum:
                    relink(study, {subject.id: candidate.path})
                    return subject
    return None


def _free_name(candidate: Candidate, taken: set[str]) -> str:
    path, name = candidate.path, candidate.name
    options = [name, path.stem if candidate.person else f"{name} ({path.parent.name})"]
    options += [f"{name} ({number})" for number in range(2, len(taken) + 3)]
    return next(option for option in options if option.casefold() not in taken)


def read_table(path: Path, codes: Mapping[str, str] | None = None) -> ParticipantTable:
    """As `read_participants`, with the file's name before any refusal."""
    try:
        return read_participants(path, codes)
    except InputError as error:
        error.args = (f"{path.name}: {error}",)
        raise


def add_table(
    study: Study, table: ParticipantTable, name: str, beside: Path | None = None
) -> list[str]:
    """Notes for the user. A table found in a folder speaks for that folder's recordings first."""
    subjects = list(study.now.subjects.values())
    near = [subject for subject in subjects if beside and subject.file.is_relative_to(beside)]
    spare, unlisted, changed = _apply(study, table.rows, near or subjects)
    findings = {
        f"{counted(len(spare), 'row')} had no recording: {listed(spare)}.": spare,
        f"{counted(len(unlisted), 'recording')} had no row: {listed(unlisted)}.": unlisted,
        f"It changed the group of {listed(changed)}.": changed,
    }
    return [f"{name}: {text}" for text in [*table.notes, *filter(findings.get, findings)]]


def _apply(
    study: Study, rows: list[Participant], subjects: list[Subject] | None = None
) -> tuple[list[str], list[str], list[str]]:
    """Ids without a subject, subjects without a row, and subjects whose group changed."""
    subjects = list(study.now.subjects.values()) if subjects is None else subjects
    by_id = {row.id: row for row in rows}
    matched = match_ids(list(by_id), [subject.name for subject in subjects])
    changed = []
    for subject in subjects:
        if row := by_id.get(matched.get(subject.name, "")):
            changed += (
                [subject.name] if subject.group and row.group not in ("", subject.group) else []
            )
            has_several = list(matched.values()).count(row.id) > 1
            given = {k: v for k, v in asdict(row).items() if v and k in ("group", "person", "site")}
            person = {"person": row.id} if has_several and not subject.person else {}
            study.edit(subject.id, bool, **person | given, clinical=subject.clinical | row.clinical)
    used = set(matched.values())
    spare = [row for row in rows if row.id not in used]
    earlier = [row for row in study.now.description.waiting if row.id not in by_id]
    study.describe(waiting=earlier + spare)
    return [row.id for row in spare], [s.name for s in subjects if s.name not in matched], changed


def find_moved(place: Path, checksums: Mapping[str, str]) -> dict[str, Path]:
    """The recordings under `place` that have the wanted content, by subject id."""
    by_content = {}
    for path in discover([place], [EVERY_TASK]).recordings:
        with suppress(OSError, SchizoGUIError):
            by_content[checksum(path)] = path
            if sidecars(on_disk(path)):
                by_content[checksum(path, SURVEY_VERSION - 1)] = path
    return {id_: by_content[wanted] for id_, wanted in checksums.items() if wanted in by_content}


def relink(study: Study, found: Mapping[str, Path]) -> None:
    for subject_id, path in found.items():
        study.edit(subject_id, path=str(path), stamp=file_stamp(path))
        study.moved.discard(subject_id)
