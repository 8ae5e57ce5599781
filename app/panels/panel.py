"""What every step shares: a side pane, and redrawing only while it is seen."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLayout, QTabWidget, QWidget

from ..state.workspace import Workspace
from ..widgets.basics import Item, column, frame, row, scrolled

STEPS = ("Load", "Preprocess", "Analyze", "Compare", "Classify")
_SIDE_WIDTH = 268


def side_pane(contents: QLayout, width: int) -> QWidget:
    pane = frame(column(scrolled(contents)), "side")
    pane.setFixedWidth(width)
    return pane


class Panel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.side = QWidget()
        self._drawn: dict[object, object] = {}
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._refresh_if_seen)
        selections = (workspace.selected, workspace.channel_selected)
        for signal in (workspace.changed, *selections, workspace.run.state_changed):
            signal.connect(self.outdate)
        workspace.subject_changed.connect(self._subject_changed)

    def refresh(self) -> None:
        """Bring the widgets into line with the workspace."""
        raise NotImplementedError

    def outdate(self) -> None:
        self._timer.start()

    def is_new(self, part: object, state: object) -> bool:
        """Whether `part` was last drawn for another state."""
        previous, self._drawn[part] = self._drawn.get(part, self), state
        return previous != state

    def result_state(self, step: str) -> object:
        """Changes whenever the selected subject's result for `step` does."""
        subject, study = self.workspace.subject, self.workspace.study
        if subject is None or study is None:
            return None
        path = study.snapshot.path_of(subject, step)
        if path.exists():
            return path
        return subject.id, self.workspace.revision, self.workspace.run.is_paused

    def arrange(self, main: QLayout, *side: Item) -> None:
        main.setContentsMargins(12, 8, 8, 8)
        self.side = side_pane(column(*side, None, margin=12), _SIDE_WIDTH)
        self.setLayout(row(main, self.side, spacing=0, grow=main))

    def tabs(self, pages: dict[str, QWidget]) -> QTabWidget:
        tabs = QTabWidget()
        for title, page in pages.items():
            holder = frame(column(page))
            holder.setContentsMargins(0, 8, 0, 0)
            tabs.addTab(holder, title)
        tabs.currentChanged.connect(self.outdate)
        return tabs

    def showEvent(self, _: QShowEvent) -> None:
        # At once, so that what it last showed is never seen beside another subject's name.
        self._refresh_if_seen()

    def _subject_changed(self, subject_id: str) -> None:
        if subject_id == self.workspace.subject_id:
            self.outdate()

    def _refresh_if_seen(self) -> None:
        if self.isVisible() and self.workspace.study:
            self.refresh()
