"""Analyze: every analysis's views, with its settings beside them."""

from PySide6.QtWidgets import QCheckBox, QTabBar

from schizogui.analyses.registry import analyses
from schizogui.analyses.result import Result
from schizogui.base.frozen import Frozen
from schizogui.figures.part_figures import time_behind
from schizogui.figures.view import views_of

from ..plots.view_page import ViewPage
from ..state.workspace import Workspace
from ..widgets.basics import button, column, label
from ..widgets.notice import Notice, Standby
from ..widgets.settings_form import SettingsForm
from .panel import Panel


class AnalyzePanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.analysis_tabs, self.view_tabs = QTabBar(expanding=False), QTabBar(expanding=False)
        self.analysis_tabs.setAccessibleName("Analysis")
        self.view_tabs.setAccessibleName("View")
        self.view_tabs.setObjectName("views")
        self.forms: dict[str, SettingsForm] = {}
        self._form_stack = column()
        for name, analysis in analyses().items():
            self.analysis_tabs.addTab(analysis.title)
            form = self.forms[name] = SettingsForm(analysis.settings)
            form.edited.connect(self._change_options)
            self._form_stack.addWidget(form)
        self.analysis_tabs.setCurrentIndex(list(analyses()).index("irasa"))
        self.page, self.notes = ViewPage(workspace), Notice(most=1)
        self.run_it = button("Run it on every subject", lambda: self._include(True), "primary")
        self.standby = Standby(self.page, self.run_it)
        self.included = QCheckBox("Run on every subject")
        self.included.clicked.connect(self._include)
        self._title, self._method = label(role="heading"), label(role="muted")
        self._basis = label()
        for tabs in (self.analysis_tabs, self.view_tabs):
            tabs.currentChanged.connect(self.outdate)
        self.arrange(
            column(
                self.analysis_tabs,
                self.view_tabs,
                self.notes,
                self.standby,
                grow=self.standby,
                spacing=6,
            ),
            *(
                self._title,
                self._basis,
                self.included,
                self._form_stack,
                label("Method", "heading"),
                self._method,
            ),
        )

    @property
    def name(self) -> str:
        return list(analyses())[self.analysis_tabs.currentIndex()]

    def refresh(self) -> None:
        if (now := self.workspace.now) is None:
            return
        name, analysis, views = self.name, analyses()[self.name], views_of(self.name)
        options, is_included = now.settings.options[name], name in now.settings.analyses
        if self.is_new(self.view_tabs, name):
            while self.view_tabs.count():
                self.view_tabs.removeTab(0)
            for view in views:
                self.view_tabs.addTab(view.title)
            self.view_tabs.setVisible(len(views) > 1)
            for other, form in self.forms.items():
                form.setVisible(other == name)
        self._title.setText(analysis.title)
        self._method.setText(f"{analysis.describe(options)}\n\n{analysis.citation}".strip())
        self.forms[name].show_value(options)
        self.included.setChecked(is_included)
        self.run_it.setVisible(not is_included)
        view = views[self.view_tabs.currentIndex()]
        if not self.is_new(
            self.page, (self.result_state(name), view, is_included, self.workspace.channel)
        ):
            return
        result = (
            self.workspace.result(name)
            if is_included
            else f"{analysis.title} is not part of this study yet."
        )
        self.standby.explain(result if isinstance(result, str) else "")
        self._basis.setText(time_behind(result) if isinstance(result, Result) else "")
        self.notes.show_flags(
            [*self.workspace.cautions(), *result.flags] if isinstance(result, Result) else []
        )
        if isinstance(result, Result):
            self.page.show_view(view, result)

    def _include(self, wanted: bool) -> None:
        if now := self.workspace.now:
            others = [name for name in now.settings.analyses if name != self.name]
            self.workspace.use_settings(
                now.settings.changed(analyses=others + [self.name] * wanted)
            )

    def _change_options(self, options: Frozen) -> None:
        if now := self.workspace.now:
            self.workspace.use_settings(
                now.settings.changed(options=now.settings.options | {self.name: options})
            )
