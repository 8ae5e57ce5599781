"""What the File menu does: open, save and export."""

import shutil
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from schizogui.base.text import counted
from schizogui.study.store.coding import code_of, with_codes
from schizogui.study.store.study import Study
from schizogui.study.store.subject import Subject

from .dialogs.confirm import confirm
from .dialogs.files import file_to_save, files_to_open, folder_to_use
from .dialogs.note import NoteDialog
from .preferences import is_unsaved, letterhead, paper_size, preference
from .state.intake import Intake
from .state.workspace import Workspace


class Commands:
    def __init__(self, parent: QWidget, workspace: Workspace, intake: Intake) -> None:
        self._parent, self._workspace, self._intake = parent, workspace, intake
        self._jobs = workspace.jobs

    def open_files(self) -> None:
        if paths := files_to_open(self._parent, "Open recordings or a participant table"):
            self._intake.add(paths)

    def open_folder(self) -> None:
        if folder := folder_to_use(self._parent, "Open a folder of recordings, or a study"):
            self._intake.add([folder])

    def save_as(self) -> None:
        study = self._workspace.study
        folder = (
            file_to_save(self._parent, "Save the study as a folder", "study") if study else None
        )
        if study is None or folder is None:
            return
        self._workspace.run.stop()

        def saved(copy: Study) -> None:
            self._workspace.adopt(copy)
            if is_unsaved(study.folder):
                self._jobs.writer.submit(shutil.rmtree, study.folder, True)

        job = self._jobs.writer.submit(study.copy_to, folder)
        # An edit made during the copy would be left behind in the old folder.
        self._parent.setEnabled(False)
        self._jobs.then(job, saved)
        self._jobs.show("Saving the study", [job], lambda: self._parent.setEnabled(True))

    def discard(self) -> None:
        study, question = self._workspace.study, "Discard this unsaved study and its results?"
        if study and is_unsaved(study.folder) and self._confirm(question):
            self._workspace.adopt(None)
            self._jobs.writer.submit(shutil.rmtree, study.folder, True)

    def remove_subject(self) -> None:
        study, subject = self._workspace.study, self._workspace.subject
        if study is None or subject is None:
            return
        if self._confirm(f"Remove {subject.name}, with its corrections and results?"):
            study.remove(subject.id)
            self._workspace.update()

    def run_everything(self) -> None:
        self._workspace.change_settings(analyses=["all"])

    def write_note(self) -> None:
        if subject := self._workspace.subject:
            NoteDialog(self._parent, self._workspace, subject).open()

    def export_subject(self) -> None:
        from schizogui.report.subject_report import write_subject_report

        study, subject = self._workspace.study, self._workspace.subject
        if study is None or subject is None:
            return
        if path := file_to_save(self._parent, "Export the report", _file_name(subject), ".pdf"):
            call = (write_subject_report, study.folder, subject.id, path, *_style(), _is_short())
            self._export_after_run("Writing the report", path, [call], subject.id)

    def export_cohort(self) -> None:
        from schizogui.report.cohort_report import write_cohort_report

        study = self._workspace.study
        title = "Export the cohort report"
        if study and (path := file_to_save(self._parent, title, "cohort", ".pdf")):
            call = (write_cohort_report, study.folder, path, *_style())
            self._export_after_run("Writing the report", path, [call])

    def export_all(self) -> None:
        from schizogui.report.batch import report_paths
        from schizogui.report.cohort_report import write_cohort_report
        from schizogui.report.subject_report import write_subject_report

        study = self._workspace.study
        if study and (folder := folder_to_use(self._parent, "Export every report to")):
            style = _style()
            snapshot = with_codes(study.snapshot) if _is_coded() else study.snapshot
            cohort, paths = report_paths(folder, snapshot.subjects.values())
            first = (write_cohort_report, study.folder, cohort, *style)
            rest = [
                (write_subject_report, study.folder, *id_and_path, *style, _is_short())
                for id_and_path in paths.items()
            ]
            self._export_after_run("Writing reports", folder, [first, *rest])

    def export_features(self, wide: bool) -> None:
        from schizogui.report.tables import export_features

        endings = (".xlsx", ".csv") if wide else (".csv",)
        write = partial(export_features, wide=wide)
        self._export_table(write, "Export the features", "features", *endings)

    def export_statistics(self) -> None:
        from schizogui.report.statistics_table import export_statistics

        self._export_table(export_statistics, "Export every test", "statistics", ".csv")

    def export_deviations(self) -> None:
        from schizogui.report.deviations_table import export_deviations

        self._export_table(export_deviations, "Export z scores", "deviations", ".csv")

    def export_quality(self) -> None:
        from schizogui.report.tables import export_quality

        self._export_table(export_quality, "Export the quality", "quality", ".csv")

    def export_key(self) -> None:
        from schizogui.report.tables import export_key

        study = self._workspace.study
        if study and (path := file_to_save(self._parent, "Export the key", "key", ".csv")):
            self._export("Exporting", path, [(export_key, study.folder, path)])

    def export_cleaned(self) -> None:
        from schizogui.report.recordings import write_cleaned

        study, subject = self._workspace.study, self._workspace.subject
        if study is None or subject is None:
            return
        title, name = "Export the cleaned recording", f"{_file_name(subject)}-clean"
        if path := file_to_save(self._parent, title, name, ".edf", ".fif"):
            call = (write_cleaned, study.folder, subject.id, path, _is_coded())
            self._export("Exporting", path, [call])

    def download_warsaw(self) -> None:
        from schizogui.io.datasets.warsaw import download_cohort, warsaw_files

        size = sum(remote.size for remote in warsaw_files()) / 1e6
        title = f"Download the Warsaw cohort ({size:.0f} MB, CC0) to"
        if folder := folder_to_use(self._parent, title):
            job = self._jobs.helpers.submit(download_cohort, folder, warsaw_files())
            self._jobs.follow("Downloading", job, self._intake.add_to_new_study)

    def _export_table(
        self, write: Callable[..., None], title: str, name: str, *endings: str
    ) -> None:
        study = self._workspace.study
        if study and (path := file_to_save(self._parent, title, name, *endings)):
            call = (partial(write, coded=_is_coded()), study.folder, path)
            self._export_after_run("Exporting", path, [call])

    def _export_after_run(
        self, label: str, target: Path, calls: list[tuple[Any, ...]], subject_id: str | None = None
    ) -> None:
        self._workspace.run.when_done(lambda: self._export(label, target, calls), subject_id)

    def _export(self, label: str, target: Path, calls: list[tuple[Any, ...]]) -> None:
        jobs: list[Future[Any]] = [self._jobs.helpers.submit(*call) for call in calls]

        def ended() -> None:
            errors = [job.exception() for job in jobs if not job.cancelled()]
            for error in filter(None, errors):
                self._workspace.report(error)
            if saved := errors.count(None):
                reports = f"{counted(saved, 'report')} in " if len(jobs) > 1 else ""
                self._workspace.told.emit([f"Saved {reports}{target.name}."])

        self._jobs.show(label, jobs, ended)

    def _confirm(self, question: str) -> bool:
        detail = "This is final, and cannot be undone. The recordings themselves are not touched."
        return confirm(self._parent, question, detail)


def _is_coded() -> bool:
    return preference("exported_names", "names") == "codes"


def _is_short() -> bool:
    return preference("report_length", "full") == "short"


def _style() -> tuple[object, ...]:
    """The arguments that both kinds of report take."""
    return paper_size(), _is_coded(), letterhead()


def _file_name(subject: Subject) -> str:
    return code_of(subject) if _is_coded() else subject.name
