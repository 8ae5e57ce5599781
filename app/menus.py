"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from .commands import Commands
from .dialogs.clinic import ClinicDialog
from .dialogs.help import HelpDialog
from .panels.panel import STEPS
from .panels.subject_list import SubjectList
from .preferences import is_unsaved, preference, preferences, recent_studies, study_title
from .recording import LiveRecording
from .state.intake import Intake
from .state.workspace import Workspace
from .theme import theme

_Standard = QKeySequence.StandardKey


class Menus:
    def __init__(
        self,
        window: QMainWindow,
        workspace: Workspace,
        commands: Commands,
        intake: Intake,
        recording: LiveRecording,
        subjects: SubjectList,
        toggle_side_pane: Callable[[], None],
    ) -> None:
        self._window, self._workspace, self._commands = window, workspace, commands
        self._intake, self._recording, self._subjects = intake, recording, subjects
        self._toggle_side_pane = toggle_side_pane
        self.actions: dict[str, QAction] = {}
        self._needs: dict[QAction, Callable[[], object]] = {}
        bar = window.menuBar()
        self._file(bar.addMenu("&File"))
        self._edit(bar.addMenu("&Edit"))
        self._view(bar.addMenu("&View"))
        self._add(
            bar.addMenu("&Help"), "&Help and measures", lambda: HelpDialog(window).show(), "F1"
        )
        self._workspace.changed.connect(self._enable)
        self._enable()

    def _add(
        self,
        menu: QMenu,
        text: str,
        run: Callable[[], object],
        keys: str | QKeySequence.StandardKey = "",
        needs: Callable[[], object] | None = None,
    ) -> QAction:
        action = self.actions[text.replace("&", "")] = menu.addAction(text)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(lambda: run())
        if needs:
            self._needs[action] = needs
        return action

    def _enable(self) -> None:
        for action, needs in self._needs.items():
            action.setEnabled(bool(needs()))

    def _study(self) -> object:
        return self._workspace.study

    def _subject(self) -> object:
        return self._workspace.subject

    def _file(self, menu: QMenu) -> None:
        window, do, workspace = self._window, self._commands, self._workspace
        self._add(menu, "&Open files…", do.open_files, _Standard.Open)
        self._add(menu, "Open a &folder or study…", do.open_folder, "Ctrl+Shift+O")
        recent = menu.addMenu("&Recent studies")
        recent.aboutToShow.connect(lambda: self._fill_recent(recent))
        self._add(
            menu,
            "Record from an a&mplifier…",
            self._recording.choose_stream,
            needs=lambda: not self._recording.panel,
        )
        self._recording.changed.connect(self._enable)
        self._add(menu, "&Try an example", self._intake.try_example)
        self._add(menu, "Download the public &Warsaw cohort…", do.download_warsaw)
        menu.addSeparator()
        self._add(menu, "&Save the study as…", do.save_as, _Standard.Save, self._study)
        self._add(menu, "&Close the study", lambda: workspace.adopt(None), "Ctrl+W", self._study)
        self._add(
            menu,
            "&Discard the unsaved study…",
            do.discard,
            needs=lambda: workspace.study and is_unsaved(workspace.study.folder),
        )
        menu.addSeparator()
        self._add(menu, "Export this subject's &PDF…", do.export_subject, "Ctrl+E", self._subject)
        self._add(
            menu, "Export the co&hort's PDF…", do.export_cohort, "Ctrl+Shift+E", self._subject
        )
        self._add(menu, "Export &all PDFs…", do.export_all, needs=self._subject)
        tables = menu.addMenu("Export &data")
        self._add(
            tables,
            "Features, one row a &subject…",
            partial(do.export_features, True),
            needs=self._subject,
        )
        self._add(
            tables,
            "Features, one row a &number…",
            partial(do.export_features, False),
            needs=self._subject,
        )
        self._add(tables, "S&tatistics…", do.export_statistics, needs=self._subject)
        self._add(
            tables, "&Deviations from the reference…", do.export_deviations, needs=self._subject
        )
        self._add(tables, "&Quality…", do.export_quality, needs=self._subject)
        self._add(tables, "This &cleaned recording…", do.export_cleaned, needs=self._subject)
        self._add(tables, "The &key to the codes…", do.export_key, needs=self._subject)
        names = {"names": "Their names", "codes": "Codes only"}
        self._options(menu.addMenu("Subjects in e&xports"), "exported_names", names, bool)
        lengths = {"full": "Full report", "short": "Short report, two pages"}
        self._options(menu.addMenu("Report &length"), "report_length", lengths, bool)
        self._add(menu, "Cl&inic's name and logo…", lambda: ClinicDialog(window).open())
        self._options(menu.addMenu("Paper si&ze"), "paper", {"a4": "A4", "letter": "Letter"}, bool)
        menu.addSeparator()
        self._add(menu, "&Quit", window.close, "Ctrl+Q")

    def _edit(self, menu: QMenu) -> None:
        workspace, do, intake = self._workspace, self._commands, self._intake
        undo, redo = (
            workspace.history.createUndoAction(menu, "&Undo"),
            workspace.history.createRedoAction(menu, "&Redo"),
        )
        undo.setShortcuts(_Standard.Undo)
        redo.setShortcuts(_Standard.Redo)
        menu.addActions([undo, redo])
        menu.addSeparator()
        self._add(menu, "Clinician's &note…", do.write_note, "Ctrl+N", self._subject)
        self._add(
            menu,
            "Edit the &selected subjects…",
            self._subjects.edit_selected,
            "Ctrl+I",
            self._subject,
        )
        self._add(
            menu, "Review &who is who in the last drop…", intake.review, needs=lambda: intake.last
        )
        self._add(menu, "Re&move this subject…", do.remove_subject, needs=self._subject)
        menu.addSeparator()
        self._add(menu, "Run &every analysis", do.run_everything, "Ctrl+R", self._subject)
        self._add(
            menu,
            "&Cancel what is running",
            workspace.jobs.cancel_all,
            "Esc",
            lambda: workspace.jobs.activities,
        )
        self._add(
            menu,
            "Resume, and &try failed steps again",
            lambda: workspace.update(afresh=True),
            "F5",
            self._subject,
        )
        workspace.jobs.activities_changed.connect(self._enable)

    def _view(self, menu: QMenu) -> None:
        for n, step in enumerate(STEPS, 1):
            self._add(
                menu,
                step,
                partial(self._workspace.step_wanted.emit, step),
                f"Ctrl+{n}",
                self._study,
            )
        menu.addSeparator()
        self._add(
            menu, "&Previous subject", partial(self._step_subject, -1), "Ctrl+Up", self._subject
        )
        self._add(
            menu, "&Find a subject", self._subjects.search.setFocus, _Standard.Find, self._subject
        )
        self._add(menu, "&Next subject", partial(self._step_subject, 1), "Ctrl+Down", self._subject)
        self._add(
            menu, "Show or hide the &side pane", self._toggle_side_pane, "Ctrl+B", self._study
        )
        themes = {"system": "As the system", "light": "Light", "dark": "Dark"}
        self._options(menu.addMenu("&Theme"), "theme", themes, theme().follow_preference)

    def _options(
        self, menu: QMenu, name: str, titles: dict[str, str], then: Callable[[], object]
    ) -> None:
        def choose(value: str) -> None:
            preferences().setValue(name, value)
            then()

        group = QActionGroup(menu)
        for value, title in titles.items():
            action = group.addAction(self._add(menu, title, partial(choose, value)))
            action.setCheckable(True)
            action.setChecked(value == preference(name, next(iter(titles))))

    def _step_subject(self, by: int) -> None:
        ids = list(self._subjects.model.rows)
        if self._workspace.subject_id in ids:
            self._workspace.select(ids[(ids.index(self._workspace.subject_id) + by) % len(ids)])

    def _fill_recent(self, menu: QMenu) -> None:
        menu.clear()
        for folder in recent_studies():
            menu.addAction(
                study_title(folder).replace("&", "&&"), partial(self._workspace.open, folder)
            )
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)
