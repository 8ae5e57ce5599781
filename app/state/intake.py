"""Take in whatever was dropped: a study, recordings, participant tables."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from schizogui.analyses.settings import Settings
from schizogui.base.files import data_folder
from schizogui.base.text import listed
from schizogui.io.discover import Found, discover
from schizogui.io.participants import AmbiguousGroups, ParticipantTable
from schizogui.study import adding
from schizogui.study.layout import STUDY_FILE, is_study
from schizogui.study.viewing import write_example_cohort

from .workspace import Workspace


class Intake(QObject):
    # With the table's path and its codes.
    codes_wanted = Signal(object, list)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._jobs = workspace, workspace.jobs
        # The subjects added since the app started.
        self.added: list[str] = []

    def add(self, paths: list[Path]) -> None:
        folder = paths[0].parent if paths[0].name == STUDY_FILE else paths[0]
        if len(paths) == 1 and is_study(folder):
            return self._workspace.open(folder)
        now = self._workspace.now
        part = (now.settings if now else Settings()).cleaning.part
        job = self._jobs.viewer.submit(discover, paths, (), part)
        self._jobs.show("Looking through the files", [job])
        return self._jobs.then(job, lambda found: self._take(found, paths))

    def add_table(
        self, path: Path, codes: Mapping[str, str] | None = None, beside: Path | None = None
    ) -> None:
        def apply(table: ParticipantTable) -> None:
            added = self._jobs.writer.submit(
                adding.add_table, self._workspace.ensure_study(), table, path.name, beside
            )
            self._jobs.then(added, self._finish)

        def refused(error: BaseException) -> None:
            if isinstance(error, AmbiguousGroups):
                self.codes_wanted.emit(path, error.codes)
            else:
                self._workspace.report(error)

        self._jobs.then(self._jobs.viewer.submit(adding.read_table, path, codes), apply, refused)

    def try_example(self) -> None:
        job = self._jobs.viewer.submit(write_example_cohort, data_folder() / "simulated example")
        self._jobs.show("Simulating the example", [job])
        self._jobs.then(job, self.add_to_new_study)

    def add_to_new_study(self, folder: Path) -> None:
        self._workspace.adopt(None)
        self.add([folder])

    def relink(self, place: Path) -> None:
        if not (study := self._workspace.study):
            return
        subjects = [study.now.subjects[id_] for id_ in study.moved if id_ in study.now.subjects]
        wanted = {subject.id: subject.survey.checksum for subject in subjects if subject.survey}

        def apply(found: dict[str, Path]) -> list[str]:
            adding.relink(study, found)
            lost = [subject.name for subject in subjects if subject.id not in found]
            return [f"No file there has the content of {listed(lost)}."] if lost else []

        job = self._jobs.helpers.submit(adding.find_moved, place, wanted)
        self._jobs.show("Looking for the recordings", [job])
        self._jobs.then(
            job, lambda found: self._jobs.then(self._jobs.writer.submit(apply, found), self._finish)
        )

    def _take(self, found: Found, dropped: list[Path]) -> None:
        if told := found.refused + found.notes:
            self._workspace.told.emit(told)

        def added(outcome: tuple[list[str], list[str]]) -> None:
            ids, notes = outcome
            self.added += ids
            notes += ["Those recordings are in the study already."] if known.issuperset(ids) else []
            self._workspace.select(ids[0])
            self._finish(notes)
            add_tables()

        def add_tables() -> None:
            for table in found.tables:
                self.add_table(table, beside=None if table in dropped else table.parent)

        if not found.recordings:
            return add_tables()
        study = self._workspace.ensure_study()
        known = set(study.now.subjects) - study.moved
        return self._jobs.then(
            self._jobs.writer.submit(adding.add_recordings, study, list(found.recordings.values())),
            added,
        )

    def _finish(self, notes: list[str]) -> None:
        if notes:
            self._workspace.told.emit(notes)
        self._workspace.update(afresh=True)
