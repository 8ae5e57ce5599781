"""Analyze: the Overview, then every analysis's views with its settings beside them."""

from PySide6.QtWidgets import QCheckBox, QTabBar

from schizogui.analyses.registry import analyses
from schizogui.base.frozen import Frozen
from schizogui.figures.part_figures import time_behind
from schizogui.figures.view import views_of
from schizogui.study.running.steps_left import progress_of
from schizogui.study.store.snapshot import Snapshot

from ..plots.view_page import ViewPage
from ..state.workspace import Workspace
from ..widgets.basics import button, column, frame, label, named, stacked
from ..widgets.notice import Notice
from ..widgets.settings_form import SettingsForm
from .applying import settings_that_do_not_apply
from .awaited import Awaited
from .overview import VIEWS, OverviewPage
from .panel import Panel


class AnalyzePanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.analysis_tabs = named("Analysis", QTabBar(expanding=False))
        self.view_tabs = named("View", QTabBar(expanding=False))
        self.view_tabs.setObjectName("views")
        self.forms: dict[str, SettingsForm] = {}
        self._form_stack = column()
        self.analysis_tabs.addTab("Overview")
        for name, analysis in analyses().items():
            self.analysis_tabs.addTab(analysis.title)
            form = self.forms[name] = SettingsForm(analysis.settings)
            form.edited.connect(self._change_options)
            self._form_stack.addWidget(form)
        self.overview = OverviewPage(workspace)
        self.page, self.notes = ViewPage(workspace), Notice(most=1)
        self.run_it = button("Run it on every subject", lambda: self._include(True), "primary")
        self.standby = Awaited(workspace, self.page, self.run_it)
        self.included = QCheckBox("Run on every subject")
        self.included.clicked.connect(self._include)
        self._title, self._method = label(role="heading"), label(role="muted")
        self._basis = label()
        for tabs in (self.analysis_tabs, self.view_tabs):
            tabs.currentChanged.connect(self.outdate)
        results = frame(column(self.notes, self.standby, grow=self.standby, spacing=6))
        self._pages = stacked(self.overview, results)
        about = (self._title, self._basis, self.included)
        method = (label("Method", "heading"), self._method)
        self._settings = frame(column(*about, self._form_stack, *method))
        pages = column(self.analysis_tabs, self.view_tabs, self._pages, grow=self._pages, spacing=6)
        self.arrange(pages, self.overview.side, self._settings)

    @property
    def name(self) -> str:
        """Of the analysis shown; empty on the Overview."""
        return ["", *analyses()][self.analysis_tabs.currentIndex()]

    def refresh(self) -> None:
        if (snapshot := self.workspace.snapshot) is None:
            return
        name = self.name
        if self.is_new(self.view_tabs, name):
            titles = [view.title for view in views_of(name)] if name else VIEWS
            while self.view_tabs.count():
                self.view_tabs.removeTab(0)
            for title in titles:
                self.view_tabs.addTab(title)
            self.view_tabs.setVisible(len(titles) > 1)
            for other, form in self.forms.items():
                form.setVisible(other == name)
            self._pages.setCurrentIndex(bool(name))
            self._settings.setVisible(bool(name))
            self.overview.side.setVisible(not name)
        if name:
            self._show_analysis(snapshot, name)
        else:
            self._show_overview(snapshot)

    def _show_overview(self, snapshot: Snapshot) -> None:
        self.overview.pages.setCurrentIndex(self.view_tabs.currentIndex())
        workspace, subject = self.workspace, self.workspace.subject
        # Other people's results count too, but only once they have stopped arriving.
        others = None if workspace.run.is_busy else workspace.revision
        wanted = subject and (subject, progress_of(snapshot, subject))
        state = (wanted, snapshot.description, others, workspace.run.is_paused)
        if self.is_new(self.overview, state):
            self.overview.load()

    def _show_analysis(self, snapshot: Snapshot, name: str) -> None:
        analysis, views = analyses()[name], views_of(name)
        options, is_included = snapshot.settings.options[name], name in snapshot.settings.analyses
        self._title.setText(analysis.title)
        self._method.setText(f"{analysis.describe(options)}\n\n{analysis.citation}".strip())
        self.forms[name].show_value(_in_effect(options, snapshot))
        self.forms[name].hide_only(settings_that_do_not_apply(self.workspace.subject))
        self.included.setChecked(is_included)
        self.run_it.setVisible(not is_included)
        view = views[self.view_tabs.currentIndex()]
        state = (self.result_state(name), view, is_included, self.workspace.channel)
        if not self.is_new(self.page, state):
            return
        absent = f"{analysis.title} is not part of this study yet."
        result = self.workspace.result(name) if is_included else absent
        if isinstance(result, str):
            self.standby.explain(result)
            self._basis.clear()
            self.notes.show_flags([])
        else:
            self.standby.explain("")
            self._basis.setText(time_behind(result))
            self.notes.show_flags([*self.workspace.cautions(), *result.flags])
            self.page.show_view(view, result)

    def _include(self, wanted: bool) -> None:
        if snapshot := self.workspace.snapshot:
            others = [name for name in snapshot.settings.analyses if name != self.name]
            self.workspace.change_settings(analyses=others + ([self.name] if wanted else []))

    def _change_options(self, options: Frozen) -> None:
        if snapshot := self.workspace.snapshot:
            saved = snapshot.settings.options[self.name]
            if _references(options) == _references(_in_effect(saved, snapshot)) != ():
                # Untouched ticks go on following the cleaning.
                options = options.changed(references=_references(saved))
            self.workspace.change_settings(options=snapshot.settings.options | {self.name: options})


def _references(options: Frozen) -> tuple[str, ...]:
    return tuple(getattr(options, "references", ()))


def _in_effect(options: Frozen, snapshot: Snapshot) -> Frozen:
    """No reference named means the cleaning's, which is then ticked."""
    if hasattr(options, "references") and not _references(options):
        return options.changed(references=[snapshot.settings.cleaning.reference])
    return options
