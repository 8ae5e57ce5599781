"""Write the impression and the particulars that page one of a subject's report carries."""

from typing import Any

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from schizogui.base.errors import InputError
from schizogui.figures.charts.spec import cell_text
from schizogui.figures.particulars import medication_of
from schizogui.io.text import to_number
from schizogui.people.dates import parse_date
from schizogui.people.values import OLDEST
from schizogui.study.store.details import detail_changes
from schizogui.study.store.subject import Subject

from ..state.workspace import Workspace
from ..widgets.basics import choice, named
from .form import FormDialog

_SEXES = {"": "", "female": "F", "male": "M"}


class NoteDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, subject: Subject) -> None:
        about = f"These stand on the first page of {subject.name}'s report."
        super().__init__(parent, "Impression and particulars", about)
        self._workspace, self._subject = workspace, subject
        self.text = named("Impression", QPlainTextEdit(subject.note, tabChangesFocus=True))
        self.referral = QLineEdit(subject.referral)
        self.medication = QLineEdit(medication_of(subject))
        self.date = QLineEdit(str(subject.recorded_on or ""), placeholderText="such as 2026-03-28")
        self.age = QLineEdit(cell_text(subject.clinical.get("age", "")))
        sex = cell_text(subject.clinical.get("sex", ""))
        self._sexes = _SEXES | ({} if sex in _SEXES.values() else {sex: sex})
        self.sex = choice("Sex", list(self._sexes), lambda _: None)
        self.sex.setCurrentIndex(list(self._sexes.values()).index(sex))
        self.form.addRow("Impression", self.text)
        self.form.addRow("Reason for referral", self.referral)
        self.form.addRow("Medication", self.medication)
        self.form.addRow("Recorded on", self.date)
        self.form.addRow("Age", self.age)
        self.form.addRow("Sex", self.sex)

    def apply(self) -> None:
        subject = self._subject
        own: dict[str, Any] = {"note": self.text.toPlainText(), "referral": self.referral.text()}
        if self.medication.isModified():
            own["medication"] = self.medication.text()
        if self.date.isModified():
            own["date"] = parse_date(self.date.text()) if self.date.text().strip() else None
        changes = detail_changes(self._workspace.subjects.values(), [subject], self._typed_cells())
        changes[subject.id] = changes.get(subject.id, {}) | own
        self._workspace.edit_each("note", changes)

    def _typed_cells(self) -> dict[str, str]:
        cells = {"age": self.age.text().strip()} if self.age.isModified() else {}
        if age := cells.get("age"):
            years = to_number(age.replace(",", "."))
            if years is None or not 0 <= years <= OLDEST:
                raise InputError(f"Give the age in years, from 0 to {OLDEST}.")
        sex = self._sexes[self.sex.currentText()]
        is_new = sex != cell_text(self._subject.clinical.get("sex", ""))
        return cells | ({"sex": sex} if is_new else {})
