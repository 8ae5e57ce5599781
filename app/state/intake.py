"""Take in whatever was dropped: a study, recordings, participant tables."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from schizogui.analyses.settings import Settings
from schizogui.base.files import data_folder
from schizogui.base.study_files import STUDY_FILE
from schizogui.base.text import listed
from schizogui.io.datasets.example import write_example
from schizogui.io.recording import ReadOptions
from schizogui.people.finding import Drop, look_through
from schizogui.people.plan import Answers
from schizogui.study.store import adding
from schizogui.study.store.adding import Proposal
from schizogui.study.store.layout import is_study
from schizogui.study.store.locating import find_moved

from .workspace import Workspace


class Intake(QObject):
    # With a proposal that the user should see before it is carried out.
    in_doubt = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.jobs = workspace, workspace.jobs
        # The subjects added since the app started.
        self.added: list[str] = []
        self.last: Proposal | None = None
        # Each drop is planned against the study as the one before has left it.
        self._queue: list[tuple[Drop, Answers | None]] = []
        self._recorded: dict[Path, ReadOptions] = {}
        workspace.study_changed.connect(self._forget_last)

    def add(self, paths: list[Path]) -> None:
        folder = paths[0].parent if paths[0].name == STUDY_FILE else paths[0]
        if len(paths) == 1 and is_study(folder):
            return self._workspace.open(folder)
        snapshot = self._workspace.snapshot
        part = (snapshot.settings if snapshot else Settings()).cleaning.part
        job = self.jobs.viewer.submit(look_through, paths, None, (), part)
        return self.jobs.follow("Looking through the files", job, self._take)

    def add_recorded(self, path: Path, options: ReadOptions) -> None:
        """As a drop, and then on to its Overview."""
        self._recorded[path.resolve()] = options
        self.add([path])

    def review(self) -> None:
        """Show the last drop's plan again, doubts or none."""
        if self.last:
            self._enqueue(self.last.drop, self.last.answers)

    def carry_out(self, proposal: Proposal) -> None:
        study, plan = self._workspace.ensure_study(), proposal.plan
        is_nothing_new = proposal.drop.recordings and all(e.subject_id for e in plan.entries)
        before, known = study.snapshot.subjects, []
        if is_nothing_new and not study.moved:
            known.append("Those recordings are in the study already.")

        def added(ids: dict[Path, str]) -> None:
            self.last = proposal
            self._workspace.allow_undo("the participant table", before)
            if dropped := [ids[entry.path] for entry in proposal.drop.recordings]:
                self.added += dropped
                self._workspace.select(dropped[0])
            for path, subject_id in ids.items():
                if (options := self._recorded.pop(path.resolve(), None)) is not None:
                    study.edit(subject_id, options=options)
                    QTimer.singleShot(0, self, lambda: self._workspace.step_wanted.emit("Analyze"))
            summary = [plan.summary(in_words=True)] if len(plan.entries) > 1 else []
            self._finish([*summary, *plan.notes, *known])
            self.go_on()

        job = self.jobs.writer.submit(adding.carry_out, study, plan, proposal.answers)
        self.jobs.then(job, added, self._fail)

    def go_on(self) -> None:
        """With the next drop, once one has been added or cancelled."""
        del self._queue[:1]
        self._plan_first()

    def try_example(self) -> None:
        job = self.jobs.viewer.submit(write_example, data_folder() / "simulated example")
        self.jobs.follow("Simulating the example", job, self.add_to_new_study)

    def add_to_new_study(self, folder: Path) -> None:
        self._workspace.adopt(None)
        self.add([folder])

    def relink(self, place: Path) -> None:
        if not (study := self._workspace.study):
            return
        subjects = list(filter(None, map(study.snapshot.subjects.get, study.moved)))
        wanted = {subject.id: subject.summary.checksum for subject in subjects if subject.summary}

        def apply(found: dict[str, Path]) -> list[str]:
            adding.relink(study, found)
            lost = [subject.name for subject in subjects if subject.id not in found]
            return [f"No file there has the content of {listed(lost)}."] if lost else []

        def keep(found: dict[str, Path]) -> None:
            self.jobs.then(self.jobs.writer.submit(apply, found), self._finish)

        job = self.jobs.helpers.submit(find_moved, place, wanted)
        self.jobs.follow("Looking for the recordings", job, keep)

    def _take(self, drop: Drop) -> None:
        if drop.refused:
            self._workspace.told.emit(drop.refused)
        if drop.recordings or drop.sources:
            self._enqueue(drop, None)

    def _enqueue(self, drop: Drop, answers: Answers | None) -> None:
        self._queue.append((drop, answers))
        if len(self._queue) == 1:
            self._plan_first()

    def _plan_first(self) -> None:
        if not self._queue:
            return
        (drop, answers), snapshot = self._queue[0], self._workspace.snapshot

        def planned(proposal: Proposal) -> None:
            if answers or proposal.plan.doubts or proposal.plan.may_be_mistyped:
                self.in_doubt.emit(proposal)
            else:
                self.carry_out(proposal)

        job = self.jobs.writer.submit(adding.propose, snapshot, drop, answers or Answers())
        self.jobs.then(job, planned, self._fail)

    def _fail(self, error: BaseException) -> None:
        self._workspace.report(error)
        self.go_on()

    def _forget_last(self) -> None:
        self.last = None

    def _finish(self, notes: list[str]) -> None:
        if notes:
            self._workspace.told.emit(notes)
        self._workspace.update(afresh=True)
