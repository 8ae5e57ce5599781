"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from .dialogs.clinic import ClinicDialog
from .dialogs.help import HelpDialog
from .panels.panel import STEPS
from .preferences import is_unsaved, preference, preferences, recent_studies, study_title, viewing
from .theme import theme

if TYPE_CHECKING:
    from .window import MainWindow

_Standard = QKeySequence.StandardKey


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._workspace = window, window.workspace
        self.actions: dict[str, QAction] = {}
        self._needs: dict[QAction, Callable[[], object]] = {}
        bar = window.menuBar()
        self._file(bar.addMenu("&File"))
        self._edit(bar.addMenu("&Edit"))
        self._view(bar.addMenu("&View"))
        help_menu = bar.addMenu("&Help")
        self._add(help_menu, "&Help and measures", lambda: HelpDialog(window).show(), "F1")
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

    def _unsaved_study(self) -> object:
        return self._workspace.study and is_unsaved(self._workspace.study.folder)

    def _subject(self) -> object:
        return self._workspace.subject

    def _file(self, menu: QMenu) -> None:
        window, workspace, add = self._window, self._workspace, partial(self._add, menu)
        do, live = window.commands, window.recording
        add("&Open files…", do.open_files, _Standard.Open)
        add("Open a &folder or study…", do.open_folder, "Ctrl+Shift+O")
        recent = menu.addMenu("&Recent studies")
        recent.aboutToShow.connect(lambda: self._fill_recent(recent))
        add("Record from an a&mplifier…", live.choose_stream, needs=lambda: not live.panel)
        live.changed.connect(self._enable)
        add("&Try an example", window.intake.try_example)
        add("Download the public &Warsaw cohort…", do.download_warsaw)
        menu.addSeparator()
        add("&Save the study as…", do.save_as, _Standard.Save, self._study)
        add("&Close the study", lambda: workspace.adopt(None), "Ctrl+W", self._study)
        add("&Discard the unsaved study…", do.discard, needs=self._unsaved_study)
        menu.addSeparator()
        add("Export this subject's &PDF…", do.export_subject, "Ctrl+E", self._subject)
        add("Export the co&hort's PDF…", do.export_cohort, "Ctrl+Shift+E", self._subject)
        add("Export &all PDFs…", do.export_all, needs=self._subject)
        add_export = partial(self._add, menu.addMenu("Export &data"), needs=self._subject)
        add_export("Features, one row a &subject…", partial(do.export_features, True))
        add_export("Features, one row a &number…", partial(do.export_features, False))
        add_export("S&tatistics…", do.export_statistics)
        add_export("&Deviations from the reference…", do.export_deviations)
        add_export("&Quality…", do.export_quality)
        add_export("This &cleaned recording…", do.export_cleaned)
        add_export("The &key to the codes…", do.export_key)
        names = {"names": "Their names", "codes": "Codes only"}
        self._options(menu.addMenu("Subjects in e&xports"), "exported_names", names, bool)
        lengths = {"full": "Full report", "short": "Short report, two pages"}
        self._options(menu.addMenu("Report &length"), "report_length", lengths, bool)
        add("Cl&inic's name and logo…", lambda: ClinicDialog(window).open())
        self._options(menu.addMenu("Paper si&ze"), "paper", {"a4": "A4", "letter": "Letter"}, bool)
        menu.addSeparator()
        add("&Quit", window.close, "Ctrl+Q")

    def _edit(self, menu: QMenu) -> None:
        window, workspace = self._window, self._workspace
        do, intake, jobs = window.commands, window.intake, workspace.jobs
        add = partial(self._add, menu, needs=self._subject)
        undo = workspace.history.createUndoAction(menu, "&Undo")
        redo = workspace.history.createRedoAction(menu, "&Redo")
        undo.setShortcuts(_Standard.Undo)
        redo.setShortcuts(_Standard.Redo)
        menu.addActions([undo, redo])
        menu.addSeparator()
        add("Clinician's &note…", do.write_note, "Ctrl+N")
        add("Edit the &selected subjects…", window.subjects.edit_selected, "Ctrl+I")
        add("Review &who is who in the last drop…", intake.review, needs=lambda: intake.last)
        add("Re&move this subject…", do.remove_subject)
        menu.addSeparator()
        add("Run &every analysis", do.run_everything, "Ctrl+R")
        add("&Cancel what is running", jobs.cancel_all, "Esc", needs=lambda: jobs.activities)
        add("Resume, and &try failed steps again", lambda: workspace.update(afresh=True), "F5")
        jobs.activities_changed.connect(self._enable)

    def _view(self, menu: QMenu) -> None:
        window, add = self._window, partial(self._add, menu)
        for n, step in enumerate(STEPS, 1):
            add(step, partial(self._workspace.step_wanted.emit, step), f"Ctrl+{n}", self._study)
        menu.addSeparator()
        add("&Previous subject", partial(self._step_subject, -1), "Ctrl+Up", self._subject)
        add("&Find a subject", window.subjects.search.setFocus, _Standard.Find, self._subject)
        add("&Next subject", partial(self._step_subject, 1), "Ctrl+Down", self._subject)
        add("Show or hide the &side pane", window.toggle_side_pane, "Ctrl+B", self._study)
        names = {"new": "T7, T8, P7 and P8", "old": "T3, T4, T5 and T6"}
        self._options(menu.addMenu("&Electrode names"), "site_names", names, viewing().changed.emit)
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
        ids = list(self._window.subjects.model.rows)
        if self._workspace.subject_id in ids:
            self._workspace.select(ids[(ids.index(self._workspace.subject_id) + by) % len(ids)])

    def _fill_recent(self, menu: QMenu) -> None:
        menu.clear()
        for folder in recent_studies():
            title = study_title(folder).replace("&", "&&")
            menu.addAction(title, partial(self._workspace.open, folder))
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)
