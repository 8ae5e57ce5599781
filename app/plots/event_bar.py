"""Under the traces: step from event to event, and make, change and delete one's own marks."""

from collections.abc import Callable

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QMenu, QSizePolicy, QWidget

from schizogui.base.text import clock, counted
from schizogui.preprocess.timeline import Seconds
from schizogui.study.store.subject import UserMark

from ..dialogs.user_mark import UserMarkDialog, replace_mark
from ..state.workspace import Workspace
from ..widgets.basics import button, label, row, tip
from .events import Event, Events, user_event

_Key = Qt.Key
# A mark is under the pointer within this share of the page.
_REACH = 0.015


class EventBar(QWidget):
    # With the time to centre the page on.
    moved = Signal(float)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.events, self.menu = workspace, Events(), QMenu(self)
        self._page_s: Seconds = (0.0, 0.0)
        # The event last stepped to, and the moment last clicked, while each is on the page.
        self.current: Event | None = None
        self.pointed_s: float | None = None
        self.time_text: Callable[[float], str] = clock
        self.previous = button("‹ Previous", lambda: self.step(-1), "link", "Previous event (P).")
        self.next = button("Next ›", lambda: self.step(1), "link", "Next event (N).")
        self.text = label(role="muted", wrap=False)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        where = "Where you last clicked, or in the middle of the page (M)."
        self.add = button("Add a mark…", self.add_mark, "link", where)
        self.edit = button("Edit the mark…", self.edit_mark, "link", "Change or delete it (F2).")
        self.report = button(
            "Put page in report", self.report_page, "link", "The 10 s around its middle (R)."
        )
        parts = (self.previous, self.next, self.text, self.edit, self.add, self.report)
        self.setLayout(row(*parts, spacing=4, grow=self.text))
        self.keys: dict[Qt.Key, Callable[[], None]] = {
            _Key.Key_N: lambda: self.step(1),
            _Key.Key_P: lambda: self.step(-1),
            _Key.Key_M: self.add_mark,
            _Key.Key_R: self.report_page,
            _Key.Key_F2: self.edit_mark,
            _Key.Key_Delete: self.delete_mark,
        }

    def show_events(self, events: Events) -> None:
        self.events = events
        if self.current not in events.stops:
            self.current = None
        self._refresh()

    def show_page(self, start_s: float, stop_s: float) -> None:
        self._page_s = (start_s, stop_s)
        # A file's mark may lie a little outside the recording, where no page reaches.
        if self.current and not start_s - 1 <= max(self.current.start_s, 0) <= stop_s + 1:
            self.current = None
        if self.pointed_s is not None and not start_s <= self.pointed_s <= stop_s:
            self.pointed_s = None
        self._refresh()

    def step(self, by: int) -> None:
        if event := self.events.neighbour(by, self.current, self._page_s[0]):
            self.current, self.pointed_s = event, event.start_s
            self.moved.emit(event.start_s)

    def point_at(self, time_s: float, reach_s: float | None = None) -> None:
        """An event that is there becomes the current one, the user's own before others."""
        if reach_s is None:
            reach_s = _REACH * (self._page_s[1] - self._page_s[0])
        near = [event for event in self.events.stops if abs(event.start_s - time_s) <= reach_s]
        self.current = min(
            near, key=lambda event: (not event.mark, abs(event.start_s - time_s)), default=None
        )
        self.pointed_s = time_s

    def offer(self, place: QPoint) -> None:
        self.menu.clear()
        self.menu.addAction("Add a mark here…", self.add_mark)
        if self.mark:
            self.menu.addAction("Edit the mark…", self.edit_mark)
            self.menu.addAction("Delete the mark", self.delete_mark)
        self.menu.addAction("Put this page in the report", self.report_page)
        self.menu.popup(place)

    def add_mark(self) -> None:
        time_s = sum(self._page_s) / 2 if self.pointed_s is None else self.pointed_s
        self._ask(None, max(time_s, 0))

    def edit_mark(self) -> None:
        if mark := self.mark:
            self._ask(mark, mark.time_s)

    def delete_mark(self) -> None:
        if self.mark and (subject := self._workspace.subject):
            replace_mark(self._workspace, subject.id, self.mark, None)

    def report_page(self) -> None:
        mark = UserMark(time_s=round(sum(self._page_s) / 2, 2), is_in_report=True)
        if (subject := self._workspace.subject) and mark not in subject.marks:
            replace_mark(self._workspace, subject.id, None, mark)
        self._turn_to(mark)

    @property
    def mark(self) -> UserMark | None:
        return self.current.mark if self.current else None

    def _ask(self, mark: UserMark | None, time_s: float) -> None:
        if subject := self._workspace.subject:
            dialog = UserMarkDialog(self, self._workspace, subject, mark, time_s)
            dialog.saved.connect(self._turn_to)
            dialog.open()

    def _turn_to(self, mark: UserMark) -> None:
        self.current, self.pointed_s = user_event(mark), None
        if not self._page_s[0] <= mark.time_s <= self._page_s[1]:
            self.moved.emit(mark.time_s)
        self._refresh()

    def _refresh(self) -> None:
        stops, event = self.events.stops, self.current
        text = counted(len(stops), "event") if stops else "No events"
        if event in stops:
            place = f"{stops.index(event) + 1} of {len(stops)}"
            text = f"{place}, at {self.time_text(event.start_s)}: {event.text}"
        self.text.setText(" ".join(text.split()))
        self.text.setToolTip(tip(text))
        self.edit.setVisible(self.mark is not None)
        for step in (self.previous, self.next):
            step.setEnabled(bool(stops))
