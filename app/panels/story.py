"""The Overview's words, in the order in which a clinician needs them."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QWidget

from schizogui.figures.overview import TITLES, Overview
from schizogui.figures.screen_words import review_advice, review_sentences
from schizogui.screening.findings import Finding
from schizogui.study.store.review import Review

from ..dialogs.dismissal import DismissalDialog
from ..preferences import site_names
from ..state.workspace import Workspace
from ..widgets.basics import button, clear, column, frame, label, row, show_text
from ..widgets.notice import Notice


class Story(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._findings = column(spacing=4)
        self.advice, self.trust, self.background = label(), label(), label()
        self.answer, self.reference, self.classifier = label(), label(role="muted"), label()
        self.flags = Notice(most=2)
        parts = (
            column(self._findings, self.advice, spacing=4),
            column(self.trust, self.flags, spacing=4),
            column(self.background),
            column(self.answer, self.reference, spacing=2),
            column(self.classifier),
        )
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(8)
        grid.setColumnStretch(1, 1)
        for at, (title, part) in enumerate(zip(TITLES, parts, strict=True)):
            heading = label(title, "heading")
            heading.setFixedWidth(self.fontMetrics().horizontalAdvance("Against healthy") + 14)
            grid.addWidget(heading, at, 0, Qt.AlignmentFlag.AlignTop)
            grid.addLayout(part, at, 1)

    def show_overview(self, overview: Overview) -> None:
        self._show_review(overview.review)
        self.trust.setText(site_names(" ".join(overview.trust)))
        self.flags.show_flags(overview.flags)
        self.background.setText(" ".join(overview.background) or "–")
        self.answer.setText(site_names("\n".join(overview.sentences)) or "–")
        show_text(self.reference, overview.reference)

    def _show_review(self, review: Review) -> None:
        clear(self._findings)
        findings = [*review.open, *(finding for finding, _ in review.dismissed)]
        for finding, sentence in zip(findings, review_sentences(review), strict=False):
            self._findings.addWidget(self._line(finding, sentence, finding in review.open))
        self.advice.setText(review_advice(review))

    def _line(self, finding: Finding, sentence: str, is_open: bool) -> QWidget:
        text = label(site_names(sentence), "heading" if is_open else "muted")
        show = partial(self._workspace.page_wanted.emit, finding.clearest_s)
        decide = partial(self._dismiss if is_open else self._restore, finding)
        links = (
            button("Show", show, "link", "Turns to this page of the traces."),
            button("Dismiss…" if is_open else "Restore", decide, "link"),
        )
        box = row(text, *links, margin=6 if is_open else 0, spacing=2, grow=text)
        return frame(box, "warning" if is_open else "")

    def _dismiss(self, finding: Finding) -> None:
        if subject := self._workspace.subject:
            DismissalDialog(self, self._workspace, subject, finding).open()

    def _restore(self, finding: Finding) -> None:
        if subject := self._workspace.subject:
            kept = {key: why for key, why in subject.dismissed.items() if key != finding.key}
            self._workspace.edit("restoring a finding", subject, dismissed=kept)
