"""Make, change or delete one of the user's own marks on the traces."""

import re

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from schizogui.base.errors import InputError
from schizogui.base.text import clock
from schizogui.study.store.subject import Subject, UserMark

from ..state.workspace import Workspace
from ..widgets.basics import button, named, row
from .form import FormDialog

_LONGEST_TEXT = 300
_TIME = re.compile(r"(?:(?:(\d+):)?(\d+):(?=[0-5]?\d(?!\d)))?(\d+(?:[.,]\d+)?)")


def replace_mark(
    workspace: Workspace, subject_id: str, old: UserMark | None, new: UserMark | None
) -> None:
    """With undo. Without `old` it adds a mark, and without `new` it deletes one."""
    if subject := workspace.subjects.get(subject_id):
        marks = [mark for mark in subject.marks if mark not in (old, new)] + ([new] if new else [])
        doing = "changing" if old and new else "adding" if new else "deleting"
        in_order = tuple(sorted(marks, key=lambda mark: mark.time_s))
        workspace.edit(f"{doing} a mark", subject, marks=in_order)


def seconds_of(text: str) -> float:
    if not (found := _TIME.fullmatch(text.strip())):
        raise InputError("Give the time as minutes and seconds, such as 2:05.5.")
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in found.groups("0"))
    return round(3600 * hours + 60 * minutes + seconds, 2)


def _time_text(time_s: float) -> str:
    whole, hundredths = divmod(round(100 * time_s), 100)
    return f"{clock(whole)}.{hundredths:02}"


class UserMarkDialog(FormDialog):
    saved = Signal(object)

    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        subject: Subject,
        mark: UserMark | None,
        time_s: float,
    ) -> None:
        about = "A mark is saved with the study. The recording and its results stay as they are."
        super().__init__(parent, "Edit the mark" if mark else "Add a mark", about)
        self._workspace, self._subject, self._mark = workspace, subject, mark
        self.text = named("Text", QLineEdit(mark.text if mark else "", maxLength=_LONGEST_TEXT))
        self.time = named("Time from the start", QLineEdit(_time_text(time_s)))
        self.in_report = QCheckBox("Show this page in the report")
        self.in_report.setChecked(bool(mark and mark.is_in_report))
        self.form.addRow("Text", self.text)
        self.form.addRow("Time from the start", self.time)
        self.form.addRow("", self.in_report)
        if mark:
            self.delete = button("Delete the mark", self._delete)
            self.delete.setAutoDefault(False)
            self.form.addRow("", row(self.delete, None))
        self.setTabOrder(self.text, self.time)
        self.setTabOrder(self.time, self.in_report)
        self.text.setFocus()

    def apply(self) -> None:
        time_s, text, summary = (
            seconds_of(self.time.text()),
            self.text.text(),
            self._subject.summary,
        )
        if summary and time_s > round(summary.header.duration_s, 2):
            raise InputError(f"The recording ends at {_time_text(summary.header.duration_s)}.")
        if not (text.strip() or self.in_report.isChecked()):
            raise InputError("Write the mark's text, or have its page shown in the report.")
        mark = UserMark(time_s=time_s, text=text.strip(), is_in_report=self.in_report.isChecked())
        replace_mark(self._workspace, self._subject.id, self._mark, mark)
        self.saved.emit(mark)

    def _delete(self) -> None:
        replace_mark(self._workspace, self._subject.id, self._mark, None)
        self.reject()
