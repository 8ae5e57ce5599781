"""Compare: a summary, all findings, demographics, each paper's contrasts, and decoding maps."""

from collections.abc import Callable
from functools import partial
from itertools import permutations
from typing import Any

from PySide6.QtWidgets import QLayout, QWidget

from schizogui.analyses.presets import PAPERS, preset, preset_title
from schizogui.base.errors import InputError
from schizogui.base.flags import Flag
from schizogui.base.log import Unexpected
from schizogui.figures.group_figures import decoding_figures, demographics_table, replication_table
from schizogui.people.groups import group_title, spoken
from schizogui.stats.finding import (
    OF_ALL_GROUPS,
    QUESTIONS,
    CompareSettings,
    Comparison,
    CovariateKind,
    Question,
)
from schizogui.stats.papers import Replication
from schizogui.study.running.decoding import DecodingMap, decode_study
from schizogui.study.running.group_jobs import (
    compare_study,
    first_findings_of_study,
    replicate_paper,
    summarise_study,
)

from ..plots.figure_grid import FigureGrid
from ..state.workspace import Workspace
from ..widgets.basics import button, choice, column, frame, label, offer, row
from ..widgets.notice import Notice, Standby
from ..widgets.settings_form import SettingsForm
from .covariate_kinds import CovariateKinds
from .findings import Findings
from .panel import Panel
from .summary import SummaryPage
from .up_for_review import UpForReview

_PAPER_NOTE = (
    "Your cohort is not the paper's: size, length, electrodes and patients differ, so a contrast "
    "that fails here is not refuted."
)


class ComparePanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.findings, self.notes = Findings(workspace), Notice(most=1)
        self.up_for_review = UpForReview(workspace)
        self.summary = SummaryPage(workspace, lambda: self.pages.setCurrentIndex(1))
        self.groups, self.papers, self.decoding = (FigureGrid(workspace, 340) for _ in range(3))
        self.question = choice("Question", list(QUESTIONS.values()), self._choose_question)
        self._is_question_chosen = False
        self.pair = choice("Groups", [], self._choose_pair)
        self.paper = choice("Paper", list(map(preset_title, PAPERS)), lambda _: self.outdate())
        self.feature = choice("Feature", ("c1", "c2"), lambda _: self.outdate())
        self.level = choice("Level", ("regions", "sensors", "sources"), lambda _: self.outdate())
        meaning = "Changes the study's settings; Undo brings yours back."
        self.run_paper = button("Run its preset and tests", self._run_paper, "primary", meaning)
        decode_from, at = (label(text, "muted", wrap=False) for text in ("Decode from", "at"))
        # Each tab's page, and the controls above it.
        tabs: dict[str, tuple[QWidget, list[QLayout]]] = {
            "Summary": (self.summary, []),
            "Findings": (self.findings, []),
            "Demographics": (self.groups, []),
            "Papers": (self.papers, [row(self.paper, self.run_paper, None)]),
            "Decoding": (self.decoding, [row(decode_from, self.feature, at, self.level, None)]),
        }
        self.standbys: dict[QWidget, Standby] = {}
        framed: dict[str, QWidget] = {}
        for title, (page, controls) in tabs.items():
            standby = self.standbys[page] = Standby(page)
            framed[title] = frame(column(*controls, standby, grow=standby))
        self.pages = self.tabs(framed)
        self._flags: dict[QWidget, list[Flag]] = {}
        self._covariates_used: dict[QWidget, dict[str, CovariateKind]] = {}
        self.kinds = CovariateKinds(workspace)
        self._shown_covariates: tuple[str, ...] = ()
        self.form = SettingsForm(CompareSettings)
        self.form.edited.connect(self._use_settings)
        self._headings = {name: label(name, "heading") for name in ("Question", "Groups", "Tests")}
        self.arrange(
            column(self.up_for_review, self.notes, self.pages, grow=self.pages, spacing=4),
            *(self._headings["Question"], self.question, self._headings["Groups"], self.pair),
            *(self._headings["Tests"], self.form, self.kinds),
        )

    def _question(self) -> Question:
        return list(QUESTIONS)[self.question.currentIndex()]

    def _choose_question(self, _: str) -> None:
        self._is_question_chosen = True
        self.outdate()

    def _use_settings(self, settings: CompareSettings) -> None:
        if snapshot := self.workspace.snapshot:
            saved = snapshot.description.compare
            # The form shows the covariates in effect, which need not be the saved ones.
            is_edited = settings.covariates != self._shown_covariates
            covariates = (
                {"covariates_are_named": True} if is_edited else {"covariates": saved.covariates}
            )
            self.workspace.describe("test settings", compare=settings.changed(**covariates))

    def _show_side(self, page: QWidget, question: Question, settings: CompareSettings) -> None:
        """Only what applies to this page and question."""
        heeded = {
            self.summary: settings.heeded_by("summary"),
            self.findings: settings.heeded_by(question),
            self.decoding: ("permutations",),
        }.get(page, ())
        named = settings.named_covariates
        used = self._covariates_used.get(page, {})
        self._shown_covariates = tuple(used) if named is None else named
        # The user's own choices stay in view, since one may be why nothing could be tested.
        self.kinds.show_kinds(used | settings.covariate_kinds if "covariates" in heeded else {})
        self.form.show_value(settings.changed(covariates=self._shown_covariates))
        self.form.show_only(heeded)
        takes_all = page is self.findings and question in OF_ALL_GROUPS
        for name, widget, is_shown in (
            ("Question", self.question, page is self.findings),
            ("Groups", self.pair, not takes_all),
            ("Tests", self.form, bool(heeded)),
        ):
            widget.setVisible(is_shown)
            self._headings[name].setVisible(is_shown)

    def refresh(self) -> None:
        if (snapshot := self.workspace.snapshot) is None:
            return None
        self.up_for_review.refresh()
        page = list(self.standbys)[self.pages.currentIndex()]
        question = self._question()
        self._show_side(page, question, snapshot.description.compare)
        pairs = list(map(_pair_title, _pairs(snapshot.groups())))
        try:
            offer(self.pair, pairs, _pair_title(snapshot.pair()))
        except InputError as error:
            offer(self.pair, pairs, "")
            self.pair.setCurrentIndex(-1)
            if not self._is_question_chosen:
                self.question.setCurrentIndex(0)
                self._show_side(page, "groups", snapshot.description.compare)
            if not (page is self.findings and self._question() in OF_ALL_GROUPS):
                reason = str(error).replace("(--pair A,B)", "on the right")
                reason = reason.replace("linear model", "linear model under Findings")
                return self._wait(page, reason)
        paper = PAPERS[self.paper.currentIndex()]
        if self.workspace.run.is_busy:
            return self._wait(page, "The groups are compared when the analyses have finished.")
        if page is self.papers and snapshot.settings.preset != paper:
            advice = f"Run {preset_title(paper)}'s preset to set this cohort beside that paper."
            return self._wait(page, advice)
        decoded = (self.feature.currentText(), self.level.currentText())
        jobs: dict[QWidget, tuple[Callable[..., Any], tuple[Any, ...], Callable[[Any], None]]] = {
            self.summary: (summarise_study, (), self._show_summary),
            self.findings: (compare_study, ([question],), self._show_findings)
            if self._is_question_chosen
            else (first_findings_of_study, (), self._show_first_findings),
            self.groups: (compare_study, ([],), self._show_groups),
            self.papers: (replicate_paper, (paper,), self._show_paper),
            self.decoding: (decode_study, decoded, self._show_decoding),
        }
        work, arguments, show = jobs[page]
        if self.is_new(page, (self.workspace.revision, arguments)):
            self._ask(page, partial(work, snapshot.folder, *arguments), show)
        elif page in self._flags:
            self.notes.show_flags(self._flags[page])
        return None

    def _wait(self, page: QWidget, reason: str) -> None:
        self.is_new(page, None)
        self.workspace.jobs.forget(page)
        self.standbys[page].explain(reason)
        self.notes.say([])

    def _ask(self, page: QWidget, work: Callable[[], Any], show: Callable[[Any], None]) -> None:
        jobs, standby = self.workspace.jobs, self.standbys[page]
        standby.explain("Testing…")
        self._flags.pop(page, None)

        def done(found: Any) -> None:
            standby.explain("")
            show(found)

        def failed(error: BaseException) -> None:
            standby.explain(str(error))
            if isinstance(error, Unexpected):
                self.workspace.report(error)

        def ended() -> None:
            if job.cancelled() and self._drawn.get(page) == state:
                self._wait(page, "Cancelled. Turn to another tab and back to try again.")

        pool = jobs.summariser if page is self.summary else jobs.helpers
        job, state = pool.submit(work), self._drawn[page]
        jobs.latest(page, job, done, failed)
        jobs.show("Comparing", [job], ended)

    def _show_summary(self, comparison: Comparison) -> None:
        self._show_notes(self.summary, comparison)
        self.summary.show_comparison(comparison)

    def _show_notes(self, page: QWidget, comparison: Comparison) -> None:
        # Those who are up for review have their own line, above.
        flags = [flag for flag in comparison.flags if flag.code != "up-for-review"]
        self.notes.show_flags(flags)
        self._flags[page], self._covariates_used[page] = flags, comparison.covariate_kinds
        self.outdate()

    def _show_first_findings(self, comparison: Comparison) -> None:
        if comparison.findings and not self._is_question_chosen:
            self.question.setCurrentText(QUESTIONS[comparison.findings[0].question])
        self._show_findings(comparison)

    def _show_findings(self, comparison: Comparison) -> None:
        self._show_notes(self.findings, comparison)
        nothing = "" if comparison.findings else "No place passes p < 0.05, so there is no cluster."
        self.standbys[self.findings].explain(" ".join(comparison.skipped.values()) or nothing)
        self.findings.show_comparison(comparison)

    def _show_groups(self, comparison: Comparison) -> None:
        self._show_notes(self.groups, comparison)
        self.groups.show_figures([demographics_table(comparison)])

    def _show_paper(self, replications: list[Replication]) -> None:
        self.notes.say([_PAPER_NOTE])
        self.papers.show_figures([replication_table(self.paper.currentText(), replications)])

    def _show_decoding(self, decoded: DecodingMap) -> None:
        self.notes.say([])
        self.decoding.show_figures(decoding_figures(decoded))

    def _choose_pair(self, _: str) -> None:
        if snapshot := self.workspace.snapshot:
            pair = _pairs(snapshot.groups())[self.pair.currentIndex()]
            self.workspace.describe("choice of groups", pair=pair)

    def _run_paper(self) -> None:
        self.workspace.use_settings(preset(PAPERS[self.paper.currentIndex()]))


def _pairs(groups: list[str]) -> list[tuple[str, ...]]:
    return list(permutations(groups[:12], 2))


def _pair_title(pair: tuple[str, ...]) -> str:
    return f"{group_title(pair[1])} against {spoken(pair[0])}"
