"""Ask, once and with a preview, for the rate, unit or electrodes that a file does not give."""

import re
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from schizogui.base.errors import InputError
from schizogui.electrodes.caps import CAP_LAYOUTS
from schizogui.io.recording import FORMATS_WITHOUT_RATE, Header, ReadOptions
from schizogui.study.store.subject import Subject
from schizogui.study.viewing.reading_preview import ReadingPreview, preview_reading

from ..state.jobs import Jobs
from ..state.workspace import Workspace
from ..widgets.basics import choice, label, named, offer, row
from ..widgets.tables import RowsModel, table_view
from .electrodes import ElectrodeEditor
from .form import FormDialog

_UNITS = {"as in the file": None, "nV": "nV", "µV": "uV", "mV": "mV", "V": "V"}
_OWN_LAYOUT = "by the names"


def is_unclear(subject: Subject) -> bool:
    return subject.needs_rate or bool(subject.summary and subject.summary.header.unknown)


def _kind_of_file(subject: Subject) -> object:
    """Equal for files to which one answer applies. An unread file's problem gives its channels."""
    header = subject.summary.header if subject.summary else None
    labels = header and tuple(channel.label for channel in header.channels)
    return subject.file.suffix.lower(), labels or subject.problem or subject.id, subject.options


class ReadingForm(FormDialog):
    """`apply` is a subclass's. `header` is None for a file that could not be read."""

    def __init__(
        self,
        parent: QWidget,
        jobs: Jobs,
        why: str,
        path: Path,
        header: Header | None,
        options: ReadOptions,
    ) -> None:
        super().__init__(parent, "Rate, unit and channels", why)
        self._jobs, self._path, self._lacks_rate = jobs, path, False
        self.rate = named("Rate", QLineEdit(f"{options.sfreq:g}" if options.sfreq else ""))
        self.rate.setPlaceholderText(f"{header.sfreq:g}, from the file" if header else "")
        self.rate.setEnabled(header is None or header.format in FORMATS_WITHOUT_RATE)
        self.unit = choice("Unit", list(_UNITS), self._ask_for_preview)
        self.unit.setCurrentIndex(list(_UNITS.values()).index(options.unit))
        self.cap = choice("Cap layout", [_OWN_LAYOUT, *CAP_LAYOUTS], self._ask_for_preview)
        self.cap.setCurrentText(options.layout or _OWN_LAYOUT)
        self.array = choice("Array", [options.variable or ""], self._ask_for_preview)
        self.in_order = QLineEdit(", ".join(options.channels or ()))
        self.in_order.setPlaceholderText("Or paste all electrodes in order: Fp1, Fp2, …")
        self.in_order.textChanged.connect(self._ask_for_preview)
        self.electrodes = ElectrodeEditor(options.rename)
        self.electrodes.changed.connect(self._ask_for_preview)
        self._rows = RowsModel(lambda cells, at: cells[at] if at < len(cells) else "")
        self._rows_view = table_view("Preview", self._rows)
        self._arrange()
        self.form.setRowVisible(self.array, options.variable is not None)
        self.finished.connect(lambda: jobs.forget(self))
        self._ask_for_preview()

    def _arrange(self) -> None:
        self.setMinimumWidth(880)
        self._rows_view.setFixedHeight(84)
        self._rows_view.horizontalHeader().hide()
        self.form.addRow(self._rows_view)
        self.form.addRow("Array", self.array)
        unit, cap = (label(text, wrap=False) for text in ("Unit", "Cap layout"))
        self.form.addRow("Rate (Hz)", row(self.rate, unit, self.unit, cap, self.cap))
        self.form.addRow("Names", self.in_order)
        self.form.addRow(self.electrodes)
        self.form.setRowVisible(self._rows_view, False)

    def _options(self, with_rate: bool = True) -> ReadOptions:
        typed = self.in_order.text()
        # Where there are commas, a name may be empty or have spaces.
        names = re.split(r"[,;\t\n]", typed) if re.search(r"[,;\t\n]", typed) else typed.split()
        rate = self.rate.text().strip().replace(",", ".") if with_rate else ""
        return ReadOptions.parse(
            {
                "sfreq": rate or None,
                "unit": _UNITS[self.unit.currentText()],
                "layout": self.cap.currentText() if self.cap.currentIndex() else None,
                "channels": [name.strip() for name in names] or None,
                "rename": self.electrodes.renamed,
                "variable": self.array.currentText() or None,
            }
        )

    def _ask_for_preview(self, *_: object) -> None:
        jobs, options = self._jobs, self._options(with_rate=False)
        job = jobs.viewer.submit(preview_reading, self._path, options)
        jobs.latest(self, job, self._show_preview, self.show_problem)

    def _show_preview(self, preview: ReadingPreview) -> None:
        width = max(map(len, preview.first_rows), default=0)
        self._rows.show([f"Column {n + 1}" for n in range(width)], preview.first_rows)
        self.form.setRowVisible(self._rows_view, bool(width))
        if preview.variables:
            offer(self.array, ["", *preview.variables], "")
            self.form.setRowVisible(self.array, True)
        self._lacks_rate = preview.lacks_rate
        if preview.lacks_rate:
            self.rate.setPlaceholderText("needed")
        self.problem.setText(preview.problem)
        if not preview.problem:
            self.electrodes.show_preview(preview)


class ReadingDialog(ReadingForm):
    def __init__(self, parent: QWidget, workspace: Workspace, subject: Subject) -> None:
        header = subject.summary.header if subject.summary else None
        super().__init__(
            parent, workspace.jobs, _why(subject), subject.file, header, subject.options
        )
        self._workspace, self._subject = workspace, subject
        everyone = workspace.subjects.values()
        self.alike = [other for other in everyone if _kind_of_file(other) == _kind_of_file(subject)]
        self.similar = QCheckBox(f"Use this for all {len(self.alike)} similar files in the study")
        self.similar.setChecked(True)
        self.form.addRow(self.similar)
        self.form.setRowVisible(self.similar, len(self.alike) > 1)

    def apply(self) -> None:
        options = self._options()
        if self._lacks_rate and options.sfreq is None:
            raise InputError("The file does not give its rate. Type it in.")
        alike = self.alike if self.similar.isChecked() else []
        self._workspace.edit_all("how to read", alike or [self._subject], options=options)


def _why(subject: Subject) -> str:
    name = subject.file.name
    if subject.needs_rate:
        return f"{name} does not say all that is needed to read it."
    return what_is_unsaid(name, subject.summary.header.unknown if subject.summary else ())


def what_is_unsaid(name: str, unknown: tuple[str, ...]) -> str:
    lacking = " or ".join(unknown).replace("names", "electrodes")
    return f"{name} does not give its {lacking}." if lacking else f"How to read {name}."
