"""Choose one subject's own FreeSurfer folder, transform and empty-room recording."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QWidget

from schizogui.base.errors import InputError
from schizogui.preprocess.settings import Anatomy
from schizogui.study.store.subject import Subject, anatomy_stamp

from ..state.workspace import Workspace
from ..widgets.basics import button, row
from .files import files_to_open, folder_to_use
from .form import FormDialog

_TITLES = {
    "freesurfer": "FreeSurfer subject",
    "transform": "Head-to-MRI transform",
    "empty_room": "Empty-room MEG",
}


class AnatomyDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, subject: Subject) -> None:
        about = f"For the sources of {subject.name}. Leave these empty to use the template head."
        super().__init__(parent, "Own MRI and empty room", about)
        self._workspace, self._subject = workspace, subject
        self.paths = {name: QLineEdit(getattr(subject.anatomy, name)) for name in _TITLES}
        for name, title in _TITLES.items():
            self.paths[name].setAccessibleName(title)
            choose = button("Choose…", partial(self._choose, name))
            self.form.addRow(title, row(self.paths[name], choose))

    def _choose(self, name: str) -> None:
        title = _TITLES[name]
        chosen = (
            [folder_to_use(self, title)] if name == "freesurfer" else files_to_open(self, title)
        )
        for path in filter(None, chosen[:1]):
            self.paths[name].setText(str(path))

    def apply(self) -> None:
        given = {name: line.text().strip() for name, line in self.paths.items()}
        for name, text in given.items():
            if text and not Path(text).exists():
                raise InputError(f"{_TITLES[name]}: there is no such file or folder.")
        anatomy = Anatomy.parse(given)
        stamp = anatomy_stamp(anatomy)
        self._workspace.edit("anatomy", self._subject, anatomy=anatomy, anatomy_stamp=stamp)
