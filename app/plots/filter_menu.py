"""A button that sets the traces' display filters, and shows those in effect."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QPushButton

from schizogui.study.viewing.display_filters import DisplayFilters

from ..widgets.basics import tip

_CHOICES = {
    "highpass": ("High-pass", (0, 0.1, 0.3, 0.5, 1, 1.6, 5)),
    "lowpass": ("Low-pass", (0, 15, 30, 35, 50, 70, 100)),
    "notch": ("Notch", (0, 50, 60)),
}


class FilterMenu(QPushButton):
    changed = Signal(object)

    def __init__(self) -> None:
        super().__init__("Filters")
        self.filters = DisplayFilters()
        self.setToolTip(tip("Only for looking. They change no result."))
        menu = QMenu(self)
        self._actions: dict[tuple[str, float], QAction] = {}
        for name, (title, options) in _CHOICES.items():
            submenu = menu.addMenu(title)
            group = QActionGroup(submenu)
            for hz in options:
                action = group.addAction(submenu.addAction(f"{hz:g} Hz" if hz else "Off"))
                self._actions[name, hz] = action
                action.setCheckable(True)
                action.setChecked(not hz)
                action.triggered.connect(partial(self._choose, name, hz))
        self.setMenu(menu)

    def choose(self, name: str, hz: float) -> None:
        self._actions[name, hz].trigger()

    def _choose(self, name: str, hz: float, *_: object) -> None:
        self.filters = self.filters._replace(**{name: hz})
        self.setText(_summary(self.filters) or "Filters")
        self.changed.emit(self.filters)


def _summary(filters: DisplayFilters) -> str:
    low, high, notch = filters
    band = f"{low:g}–{high:g}" if high else f"over {low:g}"
    parts = [f"{band} Hz" if low or high else "", f"notch {notch:g}" if notch else ""]
    return ", ".join(filter(None, parts))
