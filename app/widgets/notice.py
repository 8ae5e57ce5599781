"""Warnings and errors, shown in place rather than in a dialog that stops the work."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFrame, QStackedWidget, QWidget

from schizogui.base.flags import Flag, gravest_first, sentences

from .basics import button, column, frame, label, row, tip

_LONGEST = 400


class Notice(QFrame):
    """Hidden while it has nothing to say. Past `most` lines, the rest wait behind a button."""

    def __init__(self, role: str = "warning", most: int = 2, closable: bool = False) -> None:
        super().__init__()
        self.setProperty("role", role)
        self.lines: list[str] = []
        self._most, self._is_open, self._details = most, False, ""
        self._text = label()
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._more = button("", self._toggle, "link")
        self._copy = button(
            "Copy details", lambda: QApplication.clipboard().setText(self._details), "link"
        )
        close = [button("Dismiss", lambda: self.say([]), "link")] if closable else []
        box = row(self._text, self._more, self._copy, *close, margin=7, grow=self._text)
        self.setLayout(box)
        self.hide()

    def say(self, lines: Sequence[str], details: str = "") -> None:
        self.lines, self._details = list(dict.fromkeys(filter(None, lines))), details
        shown = self.lines[: 10 if self._is_open else self._most]
        bullet = "• " if len(self.lines) > 1 else ""
        self._text.setText("\n".join(bullet + line[:_LONGEST] for line in shown))
        self.setToolTip(tip("\n".join(self.lines[len(shown) :][:40])))
        self._more.setText("Less" if self._is_open else f"{len(self.lines) - self._most} more")
        self._more.setVisible(len(self.lines) > self._most)
        self._copy.setVisible(bool(details))
        self.setVisible(bool(self.lines))

    def show_flags(self, flags: Sequence[Flag], *more: str) -> None:
        """Gravest first, and calm where they are only notes."""
        self.say([*more, *sentences(gravest_first(flags))])
        is_calm = not any(more) and all(flag.severity == "note" for flag in flags)
        self.setProperty("role", "info" if is_calm else "warning")
        for widget in (self, self._text):
            widget.style().unpolish(widget)
            widget.style().polish(widget)

    def _toggle(self) -> None:
        self._is_open = not self._is_open
        self.say(self.lines, self._details)


class Standby(QStackedWidget):
    """Its content, or a sentence on why there is none yet."""

    def __init__(self, content: QWidget, *remedies: QWidget) -> None:
        super().__init__()
        self._reason = label(role="muted")
        self._reason.setAlignment(Qt.AlignmentFlag.AlignCenter)
        notice = column(None, self._reason, row(None, *remedies, None), None, margin=40)
        self.addWidget(frame(notice, "card"))
        self.addWidget(content)

    @property
    def reason(self) -> str:
        return "" if self.currentIndex() == 1 else self._reason.text()

    def explain(self, reason: str) -> None:
        """An empty reason shows the content."""
        self._reason.setText(reason)
        self.setCurrentIndex(0 if reason else 1)
