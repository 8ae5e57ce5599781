"""Ask what a participant table's group codes mean."""

from pathlib import Path

from PySide6.QtWidgets import QComboBox, QWidget

from schizogui.base.errors import InputError
from schizogui.io.groups import HC, SZ

from ..state.intake import Intake
from ..widgets.basics import label
from .form import FormDialog


class GroupCodesDialog(FormDialog):
    def __init__(self, parent: QWidget, intake: Intake, path: Path, codes: list[str]) -> None:
        super().__init__(
            parent,
            "Which group is which?",
            f"{path.name} gives its groups as codes. Say what each means.",
        )
        self._intake, self._path = intake, path
        self.answers = {code: QComboBox(editable=True) for code in codes}
        for code, box in self.answers.items():
            box.addItems(["", HC, SZ])
            box.setAccessibleName(f"Code {code}")
            self.form.addRow(label(code), box)

    def apply(self) -> None:
        meanings = {code: box.currentText().strip() for code, box in self.answers.items()}
        if not all(meanings.values()):
            raise InputError(
                "Give every code a group: HC for controls, SZ for patients, or a name."
            )
        self._intake.add_table(self._path, meanings)
