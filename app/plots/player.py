"""A button that plays in real time."""

import time

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QPushButton


class PlayButton(QPushButton):
    # With the seconds since the last tick, so that a slow frame never slows the clock.
    ticked = Signal(float)

    def __init__(self) -> None:
        super().__init__("Play")
        self.setCheckable(True)
        self.setMinimumWidth(64)
        self._timer = QTimer(self, interval=25, timerType=Qt.TimerType.PreciseTimer)
        self._last = 0.0
        self._timer.timeout.connect(self._tick)
        self.toggled.connect(self._switch)

    def hideEvent(self, _: QHideEvent) -> None:
        self.setChecked(False)

    def _switch(self, playing: bool) -> None:
        self.setText("Pause" if playing else "Play")
        self._last = time.monotonic()
        self._timer.start() if playing else self._timer.stop()

    def _tick(self) -> None:
        last, self._last = self._last, time.monotonic()
        self.ticked.emit(self._last - last)
