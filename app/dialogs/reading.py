"""Ask, once and with a preview, for the rate, unit or channel names that a file does not give."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from schizogui.electrodes.caps import CAP_LAYOUTS
from schizogui.io.recording import ReadOptions
from schizogui.study.subject import Subject
from schizogui.study.viewing import text_preview

from ..state.workspace import Workspace
from ..widgets.basics import choice
from ..widgets.tables import RowsModel, table_view
from .form import FormDialog

_UNITS = {"as in the file": None, "nV": "nV", "µV": "uV", "mV": "mV", "V": "V"}
_OWN_LAYOUT = "by the names"


def is_unclear(subject: Subject) -> bool:
    return subject.needs_rate or bool(subject.survey and subject.survey.header.unknown)


def kind_of_file(subject: Subject) -> object:
    """Equal for files to which one answer applies."""
    header = subject.survey.header if subject.survey else None
    layout = header and tuple(channel.label for channel in header.channels)
    return subject.file.suffix.lower(), layout or (subject.file.parent, subject.needs_rate)


class ReadingDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, subject: Subject) -> None:
        header, options = subject.survey.header if subject.survey else None, subject.options
        unknown = header.unknown if header else ["rate"] * subject.needs_rate
        lacking = " or ".join(unknown).replace("names", "electrodes")
        why = (
            f"{subject.file.name} does not give its {lacking}."
            if lacking
            else f"How to read {subject.file.name}."
        )
        super().__init__(parent, "Rate, unit and channels", why)
        self._workspace, self._subject = workspace, subject
        self.rate = QLineEdit(f"{options.sfreq:g}" if options.sfreq else "")
        self.rate.setPlaceholderText(f"{header.sfreq:g}, from the file" if header else "needed")
        self.rate.setEnabled(header is None or header.format in ("Text", "XDF"))
        self.unit, self.cap = (
            choice("Unit", list(_UNITS), str),
            choice("Cap layout", [_OWN_LAYOUT, *CAP_LAYOUTS], str),
        )
        self.unit.setCurrentIndex(list(_UNITS.values()).index(options.unit))
        self.cap.setCurrentText(options.layout or _OWN_LAYOUT)
        self.names = self._names_table()
        self.similar = QCheckBox("Use this for all similar files in the study")
        self.similar.setChecked(True)
        self._preview = RowsModel(lambda cells, at: cells[at] if at < len(cells) else "")
        self._preview_view = table_view("Preview", self._preview)
        self._preview_view.setFixedHeight(150)
        self.form.addRow(self._preview_view)
        self._preview_view.hide()
        for title, widget in (
            ("Rate (Hz)", self.rate),
            ("Unit", self.unit),
            ("Cap layout", self.cap),
        ):
            self.form.addRow(title, widget)
        self.form.addRow(self.names)
        self.names.setVisible(header is not None)
        self.form.addRow(self.similar)
        workspace.jobs.latest(
            self,
            workspace.jobs.viewer.submit(text_preview, subject.file),
            self._show_preview,
            lambda _: None,
        )
        self.finished.connect(lambda: workspace.jobs.forget(self))

    def _names_table(self) -> QTableWidget:
        survey = self._subject.survey
        channels = survey.header.channels if survey else ()
        table = QTableWidget(len(channels), 3)
        table.setAccessibleName("Channel names")
        table.setHorizontalHeaderLabels(
            ["In the file", "SD as read", "Electrode (empty leaves it out)"]
        )
        table.horizontalHeader().setStretchLastSection(True)
        table.verticalHeader().hide()
        table.setMinimumHeight(200)
        table.setColumnWidth(0, 150)
        for n, channel in enumerate(channels):
            size = survey.sd.get(channel.name) if survey else None
            texts = (channel.label, f"{size:.3g} {channel.unit}" if size else "", channel.name)
            for at, item in enumerate(map(QTableWidgetItem, texts)):
                item.setFlags(item.flags() if at == 2 else Qt.ItemFlag.ItemIsEnabled)
                table.setItem(n, at, item)
        return table

    def _show_preview(self, rows: list[list[str]]) -> None:
        self._preview.show([f"Column {n + 1}" for n in range(max(map(len, rows), default=0))], rows)
        self._preview_view.setVisible(bool(rows))

    def apply(self) -> None:
        subject, now = self._subject, self._workspace.now
        channels = subject.survey.header.channels if subject.survey else ()
        typed = [
            item.text().strip() if (item := self.names.item(n, 2)) else ""
            for n in range(len(channels))
        ]
        renamed = {c.label: name for c, name in zip(channels, typed, strict=True) if name != c.name}
        options = ReadOptions.parse(
            {
                "sfreq": self.rate.text().strip().replace(",", ".") or None,
                "unit": _UNITS[self.unit.currentText()],
                "layout": self.cap.currentText() if self.cap.currentIndex() else None,
                "channels": subject.options.channels,
                "rename": subject.options.rename | renamed,
            }
        )
        everyone = list(now.subjects.values()) if now and self.similar.isChecked() else [subject]
        alike = [other for other in everyone if kind_of_file(other) == kind_of_file(subject)]
        self._workspace.edit_all("how to read", alike or [subject], options=options)
