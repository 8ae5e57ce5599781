"""Set Qt up and show the window."""

import gc
import importlib
import sys
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from schizogui.base.files import resource
from schizogui.base.version import VERSION

from .handover import Inbox
from .theme import theme
from .window import MainWindow

_INBOX_MS = 300


class _OpenWith(QObject):
    """macOS sends "Open with" as an event rather than as an argument."""

    def __init__(self, add: Callable[[list[Path]], None], parent: QObject) -> None:
        super().__init__(parent)
        self._add = add

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self._add([Path(event.file())])
        return False


def start() -> tuple[QApplication, MainWindow]:
    application = QApplication(sys.argv[:1])
    application.setApplicationName("SchizoGUI")
    application.setApplicationVersion(VERSION)
    application.setDesktopFileName("schizogui")
    application.setWindowIcon(QIcon(str(resource("icon.svg"))))
    # Background threads hand the interpreter back to the window this much sooner.
    sys.setswitchinterval(0.001)
    theme().follow_preference()
    window = MainWindow()
    if sys.platform == "darwin":
        application.installEventFilter(_OpenWith(window.intake.add, application))
    window.show()
    QTimer.singleShot(0, lambda: _get_ready(window))
    return application, window


def listen_to(inbox: Inbox, window: MainWindow) -> None:
    def look() -> None:
        if (paths := inbox.collect()) is not None:
            window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
            window.raise_()
            window.activateWindow()
        if paths:
            window.intake.add(paths)

    timer = QTimer(window, interval=_INBOX_MS)
    timer.timeout.connect(look)
    timer.start()


def _get_ready(window: MainWindow) -> None:
    """Load what the first file will need while the user is still looking for it."""
    for module in ("plots.chart_view", "panels.load"):
        importlib.import_module(f"{__package__}.{module}")
    # Only now: while workers start, they take the cores from the window.
    window.workspace.jobs.warm_up()
    # What is loaded by now lives for ever, and need not slow every later collection.
    gc.freeze()
