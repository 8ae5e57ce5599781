"""An open study. Every change is saved before it shows, and one process at a time may make any."""

import os
import shutil
import threading
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from ..analyses.settings import Settings
from ..base.errors import InputError, StorageError
from ..base.files import PARTIAL_SUFFIX, cannot_write, write_atomic
from ..base.frozen import digest
from ..base.text import listed
from ..classify.model import Model
from ..preprocess.settings import Shape
from .earlier import EARLIER_VERSION
from .layout import (
    STUDY_FILE,
    STUDY_FORMAT,
    Description,
    is_study,
    read_description,
    read_subjects,
    subject_path,
    write_record,
)
from .snapshot import Snapshot
from .subject import Subject, anatomy_stamp, file_stamp


class Study:
    def __init__(self, folder: Path, create: bool = False) -> None:
        self.folder = folder = folder.absolute()
        is_new = create and not is_study(folder)
        if not is_new:
            # Refused before the lock file can touch it.
            read_description(folder)
        self._guard = threading.RLock()
        self._lock = _locked(folder)
        try:
            if not is_study(folder):
                write_record(folder / STUDY_FILE, Description())
            # What the user should be told, oldest first.
            subjects, self.notices = read_subjects(folder)
            self.now = Snapshot.of(folder, read_description(folder), subjects)
            # Why a step failed in this run, by its result's path. The next run tries again.
            self.failures: dict[Path, Exception] = {}
            self.moved: set[str] = set()
            self._verified: set[Path] = set()
            for partial in folder.glob(f"**/.{'?' * 32}{PARTIAL_SUFFIX}"):
                partial.unlink(missing_ok=True)
            self.check_files()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._lock.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def describe(self, **changes: object) -> None:
        with self._guard:
            description = self.now.description.changed(**changes | {"format": STUDY_FORMAT})
            snapshot = Snapshot.of(self.folder, description, self.now.subjects)
            write_record(self.folder / STUDY_FILE, description)
            self.now = snapshot

    def with_shape(self, settings: Settings) -> Settings:
        """Settings that give no shape keep the study's, unless they ask for another rate."""
        old = self.now.settings
        keeps_shape = settings.shape == Shape() and settings.wanted_sfreq == old.wanted_sfreq
        return settings.changed(shape=old.shape) if keeps_shape else settings

    def use_settings(self, settings: Settings) -> None:
        self.describe(settings=self.with_shape(settings))

    def use_model(self, model: Model | None) -> None:
        name = f"{digest(model)}.json" if model else ""
        if model:
            model.save(self.folder / "models" / name)
        self.describe(model=name)

    def put(self, subject: Subject) -> None:
        with self._guard:
            if self.now.description.format < STUDY_FORMAT:
                # First, so that an earlier version refuses the study rather than misreads it.
                self.describe()
            # Windows has no relative path between drives.
            with suppress(ValueError):
                relative = os.path.relpath(subject.path, self.folder)
                subject = subject.model_copy(update={"relative_path": relative})
            write_record(subject_path(self.folder, subject.id), subject)
            self.now = replace(self.now, subjects=self.now.subjects | {subject.id: subject})

    def edit(
        self, subject_id: str, only_if: Callable[[Subject], bool] = bool, **changes: object
    ) -> None:
        """Change a subject, if it is still there. New read options have it read afresh."""
        with self._guard:
            old = self.now.subjects.get(subject_id)
            if old is None or not only_if(old):
                return
            if changes.get("options", old.options) != old.options:
                changes |= {
                    "survey": None,
                    "earlier_survey": None,
                    "problem": "",
                    "needs_rate": False,
                }
            if (new := old.changed(**changes)) != old:
                self.put(new)

    def remove(self, subject_id: str) -> None:
        with self._guard:
            path = subject_path(self.folder, subject_id)
            try:
                path.unlink(missing_ok=True)
            except OSError as error:
                raise cannot_write(path, error) from error
            subjects = {id_: s for id_, s in self.now.subjects.items() if id_ != subject_id}
            self.now = replace(self.now, subjects=subjects)
            shutil.rmtree(self.folder / "results" / subject_id, ignore_errors=True)
            self._verified.clear()
            self.moved.discard(subject_id)

    def check_files(self) -> None:
        """Notice recordings that have moved or must be read anew, so no stale result shows."""
        moved, outdated = set(), []
        for subject in self.now.subjects.values():
            stamp = file_stamp(subject.file)
            if not stamp and subject.relative_path:
                beside = Path(os.path.normpath(self.folder / subject.relative_path))
                if stamp := file_stamp(beside):
                    self.edit(subject.id, path=str(beside))
            if not stamp:
                moved.add(subject.id)
                if subject.earlier_survey:
                    self.edit(
                        subject.id, survey=subject.earlier_survey, earlier_survey=None, problem=""
                    )
            elif subject.is_earlier or stamp != subject.stamp or self._lacks_meanings(subject):
                outdated += [subject.name] if subject.is_earlier else []
                self.edit(
                    subject.id,
                    survey=None,
                    earlier_survey=subject.survey if subject.is_earlier else subject.earlier_survey,
                    problem="",
                    stamp=stamp,
                    meanings=self.now.description.meanings,
                )
            if own := anatomy_stamp(subject.anatomy):
                self.edit(subject.id, anatomy_stamp=own)
        self.moved = moved
        if outdated:
            self.notices.append(
                f"The methods have changed since the earlier version, {EARLIER_VERSION}, so the "
                f"results of {listed(outdated, 4)} are recomputed."
            )

    def _lacks_meanings(self, subject: Subject) -> bool:
        has_marks = subject.survey is None or subject.survey.header.n_marks > 0
        return has_marks and subject.meanings != self.now.description.meanings

    @property
    def is_renewing(self) -> bool:
        """Whether results of an earlier version are still to be made again."""
        return any(subject.earlier_survey for subject in self.now.subjects.values())

    def has_result(self, subject: Subject, path: Path) -> bool:
        """A damaged result counts as missing, and the user is told."""
        if path in self._verified:
            return True
        if not path.exists():
            return False
        with suppress(Exception), zipfile.ZipFile(path) as archive:
            if archive.testzip() is None and "about.npy" in archive.namelist():
                self._verified.add(path)
                return True
        self.notices.append(f"A stored result of {subject.name} was damaged, and is made again.")
        with suppress(OSError):
            path.unlink()
        return False

    def distrust_results(self) -> None:
        self._verified.clear()

    def store(self, path: Path, content: bytes) -> None:
        write_atomic(path, content)
        self._verified.add(path)

    def copy_to(self, folder: Path) -> "Study":
        """The same study, open in an empty or new folder."""
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder} is not empty. Choose a new or empty folder.")
        if folder.absolute().is_relative_to(self.folder):
            raise InputError("A study cannot be saved inside itself.")
        ignored = shutil.ignore_patterns(".*", STUDY_FILE)
        try:
            shutil.copytree(self.folder, folder, ignore=ignored, dirs_exist_ok=True)
        except OSError as error:
            raise cannot_write(folder, error) from error
        # Written last: until then the copy is no study.
        write_record(folder / STUDY_FILE, self.now.description)
        copy = Study(folder)
        for subject in copy.now.subjects.values():
            copy.put(subject)
        return copy


def _locked(folder: Path) -> FileLock:
    lock = FileLock(folder / ".lock", timeout=0, thread_local=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise StorageError(
            f"{folder} is open in another SchizoGUI window or command. Close that one first."
        ) from None
    except OSError as error:
        raise cannot_write(folder, error) from error
    return lock
