import multiprocessing
import shutil
import threading

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from schizogui.base.files import data_folder
from schizogui_app.theme import theme
from schizogui_app.window import MainWindow


class Driver:
    """Uses the window as a person would."""

    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.start()

    def start(self):
        self.window = MainWindow()
        self.workspace = self.window.workspace
        self.qtbot.addWidget(self.window)
        # The window maximises itself on a screen as small as the offscreen one.
        self.window.showNormal()
        self.window.resize(1366, 740)

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=180_000)

    def settle(self):
        """Until nothing is running, twice over, since one job's end may start the next."""
        for _ in range(3):
            self.workspace.jobs.writer.submit(int).result()
            self.qtbot.wait(40)
            self.wait(lambda: self.workspace.jobs.is_idle)

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        how = (
            Qt.DropAction.CopyAction,
            data,
            Qt.MouseButton.LeftButton,
            Qt.KeyboardModifier.NoModifier,
        )
        middle = self.window.rect().center()
        for event in (QDragEnterEvent(middle, *how), QDropEvent(middle, *how)):
            QApplication.sendEvent(self.window.windowHandle(), event)

    def click(self, widget, at=None):
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, pos=at or widget.rect().center())

    def tab(self, bar, title):
        bar = bar.tabBar() if hasattr(bar, "tabBar") else bar
        self.click(
            bar, bar.tabRect([bar.tabText(n) for n in range(bar.count())].index(title)).center()
        )
        self.settle()

    def step(self, name):
        self.tab(self.window.steps, name)
        return self.window.panel(name)

    def type_into(self, line, text):
        line.selectAll()
        self.qtbot.keyClicks(line, text)
        self.qtbot.keyClick(line, Qt.Key.Key_Return)

    def titles(self, grid):
        self.wait(lambda: grid.is_drawn)
        return [card.figure.title for card in grid.cards]

    def point_on(self, card, x, y):
        view = card.body
        return view.mapFromScene(view.plotItem.vb.mapViewToScene(QPointF(x, y)))


@pytest.fixture
def user(qtbot):
    shutil.rmtree(data_folder(), ignore_errors=True)
    theme().follow_preference()
    before = set(multiprocessing.active_children()), set(threading.enumerate())
    driver = Driver(qtbot)
    yield driver
    driver.window.close()
    assert set(multiprocessing.active_children()) <= before[0]
    assert {t for t in threading.enumerate() if not t.name.startswith("Dummy")} <= before[1]


@pytest.fixture
def researcher(user, study_folder):
    """With the analysed example open."""
    user.drop(study_folder)
    user.wait(lambda: user.workspace.study)
    user.settle()
    return user


@pytest.fixture
def save_to(monkeypatch):
    def answer(path):
        for module in ("commands", "panels.classify"):
            monkeypatch.setattr(f"schizogui_app.{module}.file_to_save", lambda *_: path)
        return path

    return answer
