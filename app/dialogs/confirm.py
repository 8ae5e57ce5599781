"""Ask before something is put aside or lost."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget


def confirm(parent: QWidget, question: str, detail: str) -> bool:
    kinds = QMessageBox.StandardButton
    box = QMessageBox(
        QMessageBox.Icon.Question, "SchizoGUI", question, kinds.Yes | kinds.Cancel, parent
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setInformativeText(detail)
    return box.exec() == kinds.Yes
