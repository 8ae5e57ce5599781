"""The open study and what is selected in it."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import Any, Literal

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from schizogui.analyses.result import Result
from schizogui.analyses.settings import Settings
from schizogui.base.errors import SchizoGUIError
from schizogui.base.flags import Flag
from schizogui.base.log import explained
from schizogui.classify.model import Model
from schizogui.stats.reference_group import ReferenceGroup
from schizogui.study.running.group_jobs import warm_up_statistics
from schizogui.study.running.runner import failure_of
from schizogui.study.store.details import detail_changes
from schizogui.study.store.saved_files import load_reference
from schizogui.study.store.snapshot import Snapshot
from schizogui.study.store.study import READ_ONLY_REMEDY, Study
from schizogui.study.store.subject import Subject

from ..preferences import new_unsaved_study, remember_study, usual_reference
from .jobs import Jobs
from .run import BackgroundRun

UNDER_WAY = "It is being analysed."
_PAUSED = "The run was cancelled. Choose Resume in the status bar to go on."
# What a run finds out about a subject is no edit of the user's.
_OF_THE_FILE = {
    *("path", "relative_path", "stamp", "anatomy_stamp", "meanings"),
    *("summary", "earlier_summary", "problem", "needs_rate"),
}


def _write_subjects(study: Study, by_id: dict[str, dict[str, Any]]) -> None:
    for subject_id, values in by_id.items():
        study.edit(subject_id, **values)


class _Change(QUndoCommand):
    def __init__(self, text: str, apply: Callable[[Any], object], old: object, new: object) -> None:
        super().__init__(text)
        self._apply, self._old, self._new = apply, old, new

    def redo(self) -> None:
        self._apply(self._new)

    def undo(self) -> None:
        self._apply(self._old)


class Workspace(QObject):
    # Another study, or other subjects, settings or model.
    changed = Signal()
    study_changed = Signal()
    # One subject's results or details, with its id.
    subject_changed = Signal(str)
    selected = Signal()
    channel_selected = Signal()
    cursor_moved = Signal()
    # Asks the window to turn to a step, by its name.
    step_wanted = Signal(str)
    # Asks it to show the traces as recorded, centred on a time in seconds.
    page_wanted = Signal(float)
    told = Signal(list)
    failed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.jobs = Jobs()
        self.run = BackgroundRun(self.jobs)
        self.history = QUndoStack(self)
        self.study: Study | None = None
        self.subject_id: str | None = None
        self.channel = ""
        self.cursor_s = 0.0
        # Rises with every change, so that work on the whole cohort can tell when it is stale.
        self.revision = 0
        self.jobs.failed.connect(self.report)
        self.run.stepped.connect(self._stepped)
        self.run.state_changed.connect(self._pass_on_notices)
        self._is_summariser_warm = False
        for signal in (self.run.state_changed, self.changed):
            signal.connect(self._warm_up_summariser)

    def _warm_up_summariser(self) -> None:
        if self._is_summariser_warm or self.run.is_busy:
            return
        if self.snapshot and len(self.snapshot.groups()) > 1:
            self._is_summariser_warm = True
            self.jobs.summariser.submit(warm_up_statistics)

    @property
    def snapshot(self) -> Snapshot | None:
        return self.study.snapshot if self.study else None

    @property
    def subjects(self) -> Mapping[str, Subject]:
        return self.study.snapshot.subjects if self.study else {}

    @property
    def subject(self) -> Subject | None:
        return self.subjects.get(self.subject_id or "")

    def open(self, folder: Path) -> None:
        if not (self.study and self.study.folder == folder.absolute()):
            self.jobs.then(self.jobs.writer.submit(Study, folder), self.adopt)

    def ensure_study(self) -> Study:
        study = self.study or Study(new_unsaved_study(), create=True)
        if study is not self.study:
            self.adopt(study)
            self._use_usual_reference(study)
        return study

    def _use_usual_reference(self, study: Study) -> None:
        try:
            if usual_reference().exists():
                study.use_reference(load_reference(usual_reference()))
        except SchizoGUIError as error:
            self.report(error)

    def use_reference(self, group: ReferenceGroup | None) -> None:
        """For this study, and for those that are begun later."""
        self.choose("reference", group)
        try:
            if group:
                group.save(usual_reference())
            else:
                usual_reference().unlink(missing_ok=True)
        except SchizoGUIError as error:
            self.report(error)

    def choose(
        self, role: Literal["model", "reference"], saved: Model | ReferenceGroup | None
    ) -> None:
        """None is the bundled one. Undo brings the earlier one back."""

        def use(name: str) -> None:
            if study is self.study:
                self.describe(f"choice of {role}", **{role: name})

        if study := self.study:
            self.jobs.then(self.jobs.writer.submit(study.keep, saved), use)

    def adopt(self, study: Study | None) -> None:
        self.jobs.cancel_all()
        self.run.stop()
        self.run.is_paused = False
        if self.study:
            # Behind whatever is still being written to it.
            self.jobs.writer.submit(self.study.close)
        self.study, self.subject_id = study, None
        self.history.clear()
        self.study_changed.emit()
        if study:
            remember_study(study.folder)
            if study.is_read_only:
                self.told.emit([f"This study is read-only. {READ_ONLY_REMEDY}"])
        self.update(afresh=True)

    def close(self) -> None:
        self.run.stop()
        self.jobs.close()
        if self.study:
            self.study.close()

    def update(self, afresh: bool = False) -> None:
        """Tell the views that the study has changed, and bring its results up to date."""
        self.revision += 1
        if self.subject is None:
            self.select(next(iter(self.subjects), None))
        self.changed.emit()
        if self.study and self.subjects:
            self.run.start(self.study, afresh)

    def select(self, subject_id: str | None) -> None:
        if subject_id != self.subject_id:
            self.subject_id, self.cursor_s = subject_id, 0.0
            self.run.prefer(subject_id)
            self.selected.emit()

    def select_channel(self, name: str) -> None:
        if name != self.channel:
            self.channel = name
            self.channel_selected.emit()

    def move_cursor(self, time_s: float) -> None:
        self.cursor_s = time_s
        self.cursor_moved.emit()

    def edit(self, text: str, subject: Subject, **changes: Any) -> None:
        """Change one subject, with undo."""
        self.edit_all(text, [subject], **changes)

    def edit_all(self, text: str, subjects: list[Subject], **changes: Any) -> None:
        self.edit_each(text, {subject.id: changes for subject in subjects})

    def set_details(self, subjects: list[Subject], texts: dict[str, str]) -> None:
        """As typed, by column. What belongs to a person or a visit goes to all their recordings."""
        if self.study:
            changes = detail_changes(self.subjects.values(), subjects, texts)
            self.edit_each(" and ".join(texts), changes)

    def edit_each(self, text: str, new: dict[str, dict[str, Any]]) -> None:
        known = self.subjects
        new = {id_: values for id_, values in new.items() if id_ in known}
        old = {id_: {name: getattr(known[id_], name) for name in new[id_]} for id_ in new}
        if old != new:
            self._record(text, _write_subjects, old, new)

    def allow_undo(self, text: str, before: Mapping[str, Subject]) -> None:
        """Of what a participant table has just changed about these subjects."""
        old, new = dict[str, dict[str, Any]](), dict[str, dict[str, Any]]()
        for id_ in before.keys() & self.subjects.keys():
            then, now = vars(before[id_]), vars(self.subjects[id_])
            if names := [n for n in then.keys() - _OF_THE_FILE if then[n] != now[n]]:
                old[id_], new[id_] = ({name: own[name] for name in names} for own in (then, now))
        if old:
            self._record(text, _write_subjects, old, new)

    def describe(self, text: str, **changes: Any) -> None:
        """Change the study's own settings, with undo."""
        if not self.snapshot:
            return
        old = {name: getattr(self.snapshot.description, name) for name in changes}
        if old != changes:
            self._record(text, lambda study, values: study.describe(**values), old, changes)

    def change_settings(self, **changes: Any) -> None:
        if self.snapshot:
            self.use_settings(self.snapshot.settings.changed(**changes))

    def use_settings(self, settings: Settings) -> None:
        if self.study:
            self.describe("settings", settings=self.study.with_harmonisation(settings))

    def write_in_background(self, change: Callable[..., object], *arguments: object) -> None:
        """Make one of the study's larger changes, without undo, and then tell the views."""
        self.jobs.then(self.jobs.writer.submit(change, *arguments), lambda _: self.update())

    def result(self, step: str) -> Result | str:
        """The selected subject's current result, or a sentence on why there is none."""
        subject, study = self.subject, self.study
        if subject is None or study is None:
            return "Drop a recording on the window to begin."
        if failure := failure_of(study, subject, step):
            return str(failure)
        try:
            result = study.snapshot.result(subject, step) if subject.summary else None
        except SchizoGUIError as error:
            study.distrust_results()
            self.run.start(study)
            return str(error)
        if result is None:
            return self.waiting_text()
        return result.skipped or result

    def cautions(self) -> list[Flag]:
        """Those that touch all of the selected subject's numbers."""
        if self.snapshot is None or self.subject is None:
            return []
        try:
            return self.snapshot.cautions_before_analyses(self.subject)
        except SchizoGUIError:
            # `result` reports a damaged one, and has it made again.
            return []

    def waiting_text(self) -> str:
        return _PAUSED if self.run.is_paused else UNDER_WAY

    def tell_saved(self, path: Path, job: Future[Any]) -> None:
        self.jobs.then(job, lambda _: self.told.emit([f"Saved {path.name}."]))

    def report(self, error: BaseException) -> None:
        self.failed.emit(explained(error))

    def _record(
        self, text: str, write: Callable[[Study, Any], None], old: object, new: object
    ) -> None:
        def apply(values: Any) -> None:
            try:
                if self.study:
                    write(self.study, values)
            except SchizoGUIError as error:
                self.report(error)
            self.update()

        self.history.push(_Change(text, apply, old, new))

    def _stepped(self, subject_id: str) -> None:
        self.revision += 1
        self.subject_changed.emit(subject_id)

    def _pass_on_notices(self) -> None:
        if self.study and self.study.notices:
            notices, self.study.notices = self.study.notices, []
            self.told.emit(notices)
