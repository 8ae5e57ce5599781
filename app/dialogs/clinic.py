"""The clinic's name and logo, which head every report."""

from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QLineEdit, QWidget

from schizogui.base.errors import InputError
from schizogui.base.files import write_atomic
from schizogui.report.letterhead import read_logo

from ..preferences import letterhead, logo_path, preferences
from ..widgets.basics import button, label, row
from .files import files_to_open
from .form import FormDialog

_PREVIEW_HEIGHT = 48


class ClinicDialog(FormDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Clinic's name and logo", "They head every report made here.")
        saved = letterhead()
        self.name, self._preview = QLineEdit(saved.clinic, maxLength=120), label()
        self.choose = button("Choose…", self._choose)
        self.form.addRow("Name", self.name)
        remove = button("None", lambda: self._show(b""))
        self.form.addRow("Logo", row(self._preview, self.choose, remove, None))
        self._show(saved.logo)

    def _show(self, logo: bytes) -> None:
        self._logo, picture = logo, QPixmap()
        has_picture = picture.loadFromData(logo)
        self._preview.setPixmap(picture.scaledToHeight(_PREVIEW_HEIGHT) if has_picture else picture)

    def _choose(self) -> None:
        for path in files_to_open(self, "Choose a logo", "Pictures (*.png *.jpg *.jpeg)")[:1]:
            try:
                self._show(read_logo(path))
                self.problem.clear()
            except InputError as error:
                self.show_problem(error)

    def apply(self) -> None:
        preferences().setValue("clinic", self.name.text().strip())
        if self._logo:
            write_atomic(logo_path(), self._logo)
        else:
            logo_path().unlink(missing_ok=True)
