"""An open study. Every change is saved before it shows, and one process at a time may make any."""

import errno
import io
import os
import shutil
import threading
import uuid
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from ...analyses.settings import Settings
from ...base.errors import InputError, StorageError
from ...base.files import (
    PARTIAL_SUFFIX,
    cannot_write,
    long_path,
    patiently,
    read_saved,
    write_atomic,
)
from ...base.frozen import digest
from ...base.study_files import COPIES, STUDY_FILE, copy_of
from ...base.text import listed
from ...classify.model import Model
from ...preprocess.settings import Harmonisation
from ...stats.reference_group import ReferenceGroup
from .layout import (
    STUDY_FORMAT,
    Description,
    is_study,
    read_description,
    read_subjects,
    reference_path,
    stranger_notices,
    subject_path,
    write_record,
)
from .locating import has_same_content, locate
from .snapshot import Snapshot
from .subject import Subject, anatomy_stamp, file_stamp, is_windows_path

READ_ONLY_REMEDY = "Save a copy of the study elsewhere to change or analyse it."


class Study:
    def __init__(self, folder: Path, create: bool = False) -> None:
        self.folder = folder = folder.absolute()
        is_new = create and not is_study(folder)
        if not is_new:
            # Refused before the lock file can touch it.
            read_description(folder)
        self._guard = threading.RLock()
        self._on_trial: Model | None = None
        self._lock = _locked(folder, may_be_read_only=not is_new)
        try:
            if not is_study(folder):
                write_record(folder, Description())
            subjects = read_subjects(folder)
            # What the user should be told, oldest first.
            self.notices = [*subjects.notices, *stranger_notices(folder)]
            description = read_description(folder, self.notices)
            self.snapshot = Snapshot.of(folder, description, subjects.by_id, subjects.lost)
            self._make_missing_copies()
            # Why a step failed in this run, by its result's path. The next run tries again.
            self.failures: dict[Path, Exception] = {}
            self.moved: set[str] = set()
            self._verified: set[Path] = set()
            for partial in folder.glob(f"**/.{'?' * 32}{PARTIAL_SUFFIX}"):
                with suppress(OSError):
                    partial.unlink()
            self.check_files()
        except BaseException:
            self.close()
            raise

    def _make_missing_copies(self) -> None:
        """Earlier releases kept none."""
        records: dict[str, Description | Subject] = {STUDY_FILE: self.snapshot.description}
        records |= self.snapshot.subjects
        for name, record in records.items() if not self.is_read_only else ():
            if not long_path(copy_of(self.folder, name)).exists():
                write_record(self.folder, record, only_its_copy=True)

    @property
    def is_read_only(self) -> bool:
        return self._lock is None

    def require_writing(self) -> None:
        if self.is_read_only:
            raise StorageError(f"{self.folder} is read-only. {READ_ONLY_REMEDY}")

    def close(self) -> None:
        if self._lock:
            self._lock.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def describe(self, **changes: object) -> None:
        with self._guard:
            description = self.snapshot.description.changed(**changes)
            if changes and description == self.snapshot.description:
                return
            self.require_writing()
            description = description.changed(format=STUDY_FORMAT)
            old = self.snapshot
            snapshot = Snapshot.of(self.folder, description, old.subjects, old.lost)
            write_record(self.folder, description)
            self.snapshot = snapshot.trying(self._on_trial) if self._on_trial else snapshot

    def try_model(self, model: Model) -> None:
        """Run and predict with it until the study is closed. The study keeps its own."""
        with self._guard:
            self._on_trial, self.snapshot = model, self.snapshot.trying(model)

    def with_harmonisation(self, settings: Settings) -> Settings:
        """Settings without one keep the study's, unless they ask for another rate."""
        old = self.snapshot.settings
        if settings.harmonisation == Harmonisation() and settings.wanted_sfreq == old.wanted_sfreq:
            return settings.changed(harmonisation=old.harmonisation)
        return settings

    def use_settings(self, settings: Settings) -> None:
        self.describe(settings=self.with_harmonisation(settings))

    def keep(self, saved: Model | ReferenceGroup | None) -> str:
        """Its file's name in the study. It stays there when another is chosen, for undo."""
        if saved is None:
            return ""
        self.require_writing()
        name = f"{digest(saved)}.json"
        in_models = self.folder / "models" / name
        path = in_models if isinstance(saved, Model) else reference_path(self.folder, name)
        saved.save(path, is_the_studys=True)
        return name

    def use_model(self, model: Model | None) -> None:
        self.describe(model=self.keep(model))

    def use_reference(self, group: ReferenceGroup | None) -> None:
        self.describe(reference=self.keep(group))

    def put(self, subject: Subject) -> None:
        with self._guard:
            self.require_writing()
            if self.snapshot.description.format < STUDY_FORMAT:
                # First, so that an earlier version refuses the study rather than misreads it.
                self.describe()
            old = self.snapshot.subjects.get(subject.id)
            # The way to a recording that is not at hand is the best clue to where it will be.
            if old is None or old.path != subject.path:
                subject = _seen_from(self.folder, subject)
            write_record(self.folder, subject)
            self._show(subject)

    def _show(self, subject: Subject) -> None:
        subjects = self.snapshot.subjects | {subject.id: subject}
        self.snapshot = replace(self.snapshot, subjects=subjects)

    def edit(
        self, subject_id: str, only_if: Callable[[Subject], bool] = bool, **changes: object
    ) -> None:
        """Change a subject, if it is still there. New read options have it read afresh."""
        with self._guard:
            old = self.snapshot.subjects.get(subject_id)
            if old is None or not only_if(old):
                return
            if changes.get("options", old.options) != old.options:
                changes.update(summary=None, earlier_summary=None, problem="", needs_rate=False)
            if (new := old.changed(**changes)) != old:
                self.put(new)

    def remove(self, subject_id: str) -> None:
        with self._guard:
            self.require_writing()
            path = subject_path(self.folder, subject_id)
            try:
                patiently(lambda: path.unlink(missing_ok=True))
                copy = long_path(copy_of(self.folder, subject_id))
                patiently(lambda: copy.unlink(missing_ok=True))
            except OSError as error:
                raise cannot_write(path, error) from error
            subjects = {id_: s for id_, s in self.snapshot.subjects.items() if id_ != subject_id}
            self.snapshot = replace(self.snapshot, subjects=subjects)
            shutil.rmtree(self.folder / "results" / subject_id, ignore_errors=True)
            self._verified.clear()
            self.moved.discard(subject_id)

    def check_files(self) -> None:
        """Notice recordings that have moved or must be read anew, so no stale result shows."""
        moved: set[str] = set()
        renewed, changed = [], []
        for subject in self.snapshot.subjects.values():
            path = locate(subject, self.folder)
            if path is None:
                moved.add(subject.id)
                if earlier := subject.earlier_summary:
                    self._settle(subject, summary=earlier, earlier_summary=None, problem="")
                continue
            stamp = file_stamp(path)
            was_touched = path == subject.file and stamp != subject.stamp
            has_changed = was_touched and not has_same_content(subject, path)
            changed += [subject.name] if has_changed and subject.summary else []
            place = _seen_from(self.folder, subject.model_copy(update={"path": str(path)}))
            changes: dict[str, object] = {"path": place.path, "relative_path": place.relative_path}
            changes["stamp"] = stamp
            changes["anatomy_stamp"] = anatomy_stamp(subject.anatomy) or subject.anatomy_stamp
            if self.is_read_only:
                # Its stored results are all that it can have.
                changes = {} if has_changed else changes | {"anatomy_stamp": subject.anatomy_stamp}
            elif has_changed or subject.is_earlier or self._lacks_meanings(subject):
                earlier = subject.summary if subject.is_earlier else subject.earlier_summary
                renewed += [subject.name] if self.snapshot.pipeline.changes_since(subject) else []
                changes |= {"summary": None, "earlier_summary": earlier, "problem": ""}
                changes["meanings"] = self.snapshot.description.meanings
            self._settle(subject, **changes)
        self.moved = moved
        if renewed:
            self.notices.append(
                "The methods have changed since an earlier version analysed them, so the "
                f"results of {listed(renewed, 4)} are recomputed."
            )
        if changed:
            then = (
                "Its results are of the old one." if self.is_read_only else "It is analysed afresh."
            )
            self.notices.append(
                f"The file of {listed(changed, 4)} has changed. {then} Check that it is still "
                "the same person's."
            )

    def _settle(self, subject: Subject, **changes: object) -> None:
        """Keep what was found out about a subject's file, if only in memory."""
        if all(getattr(subject, name) == value for name, value in changes.items()):
            return
        if self.is_read_only:
            self._show(subject.model_copy(update=changes))
        else:
            self.edit(subject.id, bool, **changes)

    def _lacks_meanings(self, subject: Subject) -> bool:
        has_marks = subject.summary is None or subject.summary.header.n_marks > 0
        return has_marks and subject.meanings != self.snapshot.description.meanings

    @property
    def is_renewing(self) -> bool:
        """Whether results of an earlier version are still to be made again."""
        subjects = self.snapshot.subjects.values()
        return not self.is_read_only and any(subject.earlier_summary for subject in subjects)

    def has_result(self, subject: Subject, path: Path) -> bool:
        """A damaged result counts as missing, and the user is told."""
        if path in self._verified:
            return True
        try:
            content = read_saved(path)
        except FileNotFoundError:
            return False
        with suppress(Exception), zipfile.ZipFile(io.BytesIO(content)) as archive:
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
        write_atomic(path, content, is_the_studys=True)
        self._verified.add(path)

    def copy_to(self, folder: Path) -> "Study":
        """The same study, open in an empty or new folder."""
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder} is not empty. Choose a new or empty folder.")
        if folder.absolute().is_relative_to(self.folder):
            raise InputError("A study cannot be saved inside itself.")
        ignored = shutil.ignore_patterns(".*", STUDY_FILE, COPIES)
        try:
            shutil.copytree(
                self.folder,
                folder,
                ignore=ignored,
                dirs_exist_ok=True,
                copy_function=shutil.copyfile,
            )
            # A copy of a read-only study is made in order to be changed.
            for directory in [folder, *filter(Path.is_dir, folder.rglob("*"))]:
                directory.chmod(directory.stat().st_mode | 0o700)
        except OSError as error:
            raise cannot_write(folder, error) from error
        for subject in self.snapshot.subjects.values():
            write_record(folder, _seen_from(folder, subject))
        # Written last: until then the copy is no study.
        write_record(folder, self.snapshot.description.changed(format=STUDY_FORMAT))
        return Study(folder)


def _seen_from(folder: Path, subject: Subject) -> Subject:
    """With the way to its recording from `folder`."""
    if is_windows_path(subject.path) != (os.name == "nt"):
        return subject
    try:
        relative = Path(os.path.relpath(subject.path, folder)).as_posix()
    except ValueError:
        # Windows has no relative path between drives.
        relative = ""
    return subject.model_copy(update={"relative_path": relative})


def _can_write_in(folder: Path) -> bool:
    probe = folder / f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}"
    try:
        probe.touch(exist_ok=False)
    except OSError:
        return False
    probe.unlink(missing_ok=True)
    return True


def _locked(folder: Path, may_be_read_only: bool) -> FileLock | None:
    """None for a study that cannot be written, which needs no lock."""
    if may_be_read_only and not os.access(folder, os.W_OK):
        return None
    lock = FileLock(folder / ".lock", timeout=0, thread_local=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        # On Windows, some versions of filelock take a refused access for a lock that is held.
        if may_be_read_only and not _can_write_in(folder):
            return None
        raise StorageError(
            f"{folder} is open in another SchizoGUI window or command. Close that one first."
        ) from None
    except OSError as error:
        if may_be_read_only and error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
            return None
        raise cannot_write(folder, error) from error
    return lock
