"""The system's file dialogs, which open where the user last was."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from schizogui.base.files import safe_filename

from ..preferences import preference, preferences


def _last() -> str:
    return preference("folder", str(Path.home()))


def _remembered(text: str) -> Path | None:
    if text:
        preferences().setValue("folder", str(Path(text).parent))
    return Path(text) if text else None


def files_to_open(parent: QWidget, title: str, kinds: str = "") -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, _last(), kinds)
    return list(filter(None, map(_remembered, names)))


def folder_to_use(parent: QWidget, title: str) -> Path | None:
    return _remembered(QFileDialog.getExistingDirectory(parent, title, _last()))


def file_to_save(parent: QWidget, title: str, name: str, *endings: str) -> Path | None:
    """The dialog adds the ending itself, so that it asks before overwriting the right file."""
    suggested = Path(_last(), safe_filename(name) + "".join(endings[:1]))
    dialog = QFileDialog(parent, title, str(suggested))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    if endings:
        dialog.setNameFilters([f"{ending[1:].upper()} (*{ending})" for ending in endings])
        dialog.setDefaultSuffix(endings[0])
        dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kind.split("*")[1][:-1]))
    return _remembered(dialog.selectedFiles()[0] if dialog.exec() else "")
