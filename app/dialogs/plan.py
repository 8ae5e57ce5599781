"""Who is who: the plan for a drop as a table to edit, with the questions that it raises."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from schizogui.base.errors import InputError
from schizogui.base.text import listed
from schizogui.people.groups import HC, SZ, known_group, one_of
from schizogui.people.plan import COLUMN_MEANINGS, FOLDER_MEANINGS, Answers, Entry, Plan
from schizogui.study.store.adding import Proposal

from ..state.intake import Intake
from ..widgets.basics import choice, column, label, row, scrolled
from ..widgets.notice import Notice
from ..widgets.tables import EditableRows, Index, selected_rows_at, table_view
from .form import FormDialog

_HEADINGS = ("Recording", "Person", "Visit", "Group", "Why")
_EDITABLE = {1: "person", 2: "visit", 3: "group"}
_SOURCES = {"": "neither", "table": "the table", "folders": "the folders"}
_MOST_COLUMNS = 60


def _text(entry: Entry, at: int) -> str:
    reasons = {"Group": entry.why_group, "Person": entry.why_person}
    why = [f"{what}: {reason}" for what, reason in reasons.items() if reason]
    place = "/".join(entry.path.parts[-1 - min(entry.depth, 3) :])
    return (place, entry.person or entry.name, entry.visit, one_of(entry.group), ". ".join(why))[at]


class PlanDialog(FormDialog):
    def __init__(self, parent: QWidget, intake: Intake, proposal: Proposal) -> None:
        super().__init__(
            parent,
            "Who is who?",
            "Nothing is added until you press OK. Answer on the left, or type in the table; what "
            "you type goes to every selected row.",
        )
        self._intake, self.proposal = intake, proposal
        self._answers = proposal.answers
        self.summary, self.doubts = label(role="heading"), Notice(most=4)
        self.notes = Notice("info", most=2)
        self.model = EditableRows(_text, self._edit, _EDITABLE)
        self.view = table_view("Plan", self.model)
        self.view.setTextElideMode(Qt.TextElideMode.ElideLeft)
        self.view.horizontalHeader().setStretchLastSection(True)
        # By kind, and by code, level or heading.
        self.questions: dict[tuple[str, object], QComboBox] = {}
        self._forms = {kind: QFormLayout() for kind in ("group", "source", "level", "column")}
        self._titles = {
            "group": label("Groups", "heading"),
            "source": label("Where table and folders differ", "heading"),
            "level": label("Folder levels", "heading"),
            "column": label("Columns", "heading"),
        }
        parts = [part for kind, form in self._forms.items() for part in (self._titles[kind], form)]
        side = scrolled(column(*parts, None, margin=4))
        side.setFixedWidth(330)
        self.form.addRow(self.summary)
        self.form.addRow(self.doubts)
        self.form.addRow(self.notes)
        self.form.addRow(row(side, self.view))
        self.resize(1100, 600)
        self.finished.connect(lambda: intake.jobs.forget(self))
        self.rejected.connect(intake.go_on)
        self._show(proposal)

    def _show(self, proposal: Proposal) -> None:
        self.proposal, plan = proposal, proposal.plan
        self.summary.setText(plan.summary(in_words=True))
        self.doubts.say([*(doubt.text for doubt in plan.doubts), *plan.unmatched])
        self.notes.say([note for note in plan.notes if note not in plan.unmatched])
        self.problem.setText("")
        shown = [entry.path for entry in self.model.rows]
        if shown and shown == [entry.path for entry in plan.entries]:
            self.model.renew(plan.entries)
        else:
            self.model.show(_HEADINGS, plan.entries)
        self.view.resizeColumnsToContents()
        self._ask_what_is_new(plan)

    def _ask_what_is_new(self, plan: Plan) -> None:
        """A question stays once it is answered, so that the answer can be changed."""
        answers = self._answers
        for code in [*answers.groups, *(code for doubt in plan.doubts for code in doubt.asks)]:
            options, given = ["", one_of(HC), one_of(SZ)], one_of(answers.groups.get(code, ""))
            if box := self._question("group", code, code, options, given):
                box.setEditable(True)
                box.currentTextChanged.connect(self._answer)
        if answers.groups_from or any(doubt.code == "sources-differ" for doubt in plan.doubts):
            believed = _SOURCES[answers.groups_from]
            self._question("source", "", "Believe", list(_SOURCES.values()), believed)
        for depth, names in enumerate(plan.levels):
            given = answers.folders[depth] if depth < len(answers.folders) else "auto"
            self._question("level", depth, listed(names, 2), FOLDER_MEANINGS, given)
        for heading, taken_for in list(plan.columns.items())[:_MOST_COLUMNS]:
            self._question("column", heading, heading, COLUMN_MEANINGS, answers.column(heading))
            if answers.column(heading) == "auto" and taken_for != "auto":
                self.questions["column", heading].setItemText(0, f"auto: {taken_for}")
        for kind, form in self._forms.items():
            self._titles[kind].setVisible(form.rowCount() > 0)

    def _question(
        self, kind: str, about: object, title: str, options: Sequence[str], current: str
    ) -> QComboBox | None:
        if (kind, about) in self.questions:
            return None
        offered = list(dict.fromkeys([*options, current]))
        box = self.questions[kind, about] = choice(title, offered, str)
        box.setCurrentText(current)
        box.currentIndexChanged.connect(self._answer)
        self._forms[kind].addRow(label(title[:60]), box)
        return box

    def _answer(self) -> None:
        def boxes(wanted: str) -> dict[Any, QComboBox]:
            return {about: box for (kind, about), box in self.questions.items() if kind == wanted}

        levels = tuple(FOLDER_MEANINGS[box.currentIndex()] for box in boxes("level").values())
        groups = {code: box.currentText() for code, box in boxes("group").items()}
        columns = {heading: box.currentIndex() for heading, box in boxes("column").items()}
        source = self.questions.get(("source", ""))
        answers = replace(
            self._answers,
            groups={code: group for code, group in groups.items() if any(map(str.isalnum, group))},
            columns={heading: COLUMN_MEANINGS[at] for heading, at in columns.items() if at},
            folders=levels if set(levels) - {"auto"} else (),
            groups_from=list(_SOURCES)[source.currentIndex()] if source else "",
        )
        self._replan(answers)

    def _edit(self, index: Index, text: str) -> bool:
        name, edits = _EDITABLE[index.column()], dict(self._answers.edits)
        value = (name == "group" and known_group(text)) or text
        for entry in selected_rows_at(self.view, self.model, index):
            edits[entry.path] = {**edits.get(entry.path, {}), name: value}
        self._replan(replace(self._answers, edits=edits))
        return True

    def _replan(self, answers: Answers) -> None:
        self._answers = answers
        job = self._intake.jobs.viewer.submit(self.proposal.with_answers, answers)
        self._intake.jobs.latest(self, job, self._show, self.show_problem)

    def apply(self) -> None:
        if self.proposal.answers != self._answers:
            # An answer that came a moment ago is not in the plan yet.
            self._show(self.proposal.with_answers(self._answers))
        if open_doubts := [doubt.text for doubt in self.proposal.plan.doubts if doubt.blocks]:
            raise InputError(f"This needs an answer first. {open_doubts[0]}")
        self._intake.carry_out(self.proposal)
