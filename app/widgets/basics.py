"""Labels, buttons and layouts, made the one way that the whole window uses."""

import html
from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

Box = TypeVar("Box", bound=QBoxLayout)
Widget = TypeVar("Widget", bound=QWidget)
# None is a stretch.
Item = QWidget | QLayout | None


def label(text: str = "", role: str = "", wrap: bool = True) -> QLabel:
    """Never rich text, so that a subject's name cannot be markup."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


def show_text(widget: QLabel, text: str) -> None:
    """Without any, the label takes no room."""
    widget.setText(text)
    widget.setVisible(bool(text))


def named(name: str, widget: Widget) -> Widget:
    """With the name that a screen reader gives it."""
    widget.setAccessibleName(name)
    return widget


def tip(text: str) -> str:
    """`text` as a tooltip that wraps, and shows any markup in it as it is."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def button(
    text: str, action: Callable[[], object], role: str = "", meaning: str = ""
) -> QPushButton:
    widget = QPushButton(text.replace("&", "&&"))
    widget.setProperty("role", role)
    widget.setToolTip(tip(meaning))
    widget.clicked.connect(lambda: action())
    return widget


def choice(name: str, options: Sequence[str], chosen: Callable[[str], object]) -> QComboBox:
    widget = named(name, QComboBox())
    widget.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    widget.setMaxVisibleItems(20)
    widget.addItems(list(options))
    widget.textActivated.connect(chosen)
    return widget


def offer(widget: QComboBox, options: Sequence[str], current: str) -> None:
    if [widget.itemText(n) for n in range(widget.count())] != list(options):
        widget.clear()
        widget.addItems(list(options))
    widget.setCurrentText(current)


def _filled(box: Box, items: Sequence[Item], margin: int, spacing: int, grow: Item) -> Box:
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(spacing)
    for item in items:
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QWidget):
            box.addWidget(item, int(item is grow))
        else:
            box.addLayout(item, int(item is grow))
    return box


def row(*items: Item, margin: int = 0, spacing: int = 8, grow: Item = None) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, margin, spacing, grow)


def column(*items: Item, margin: int = 0, spacing: int = 8, grow: Item = None) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, margin, spacing, grow)


def frame(layout: QLayout, role: str = "") -> QFrame:
    widget = QFrame()
    widget.setProperty("role", role)
    widget.setLayout(layout)
    return widget


def page_header(*items: Item, margin: int = 12, spacing: int = 8, gap: int = 4) -> QFrame:
    """A card of words, with a gap below it for the figures that follow."""
    header = frame(column(frame(column(*items, margin=margin, spacing=spacing), "card")))
    header.setContentsMargins(0, 0, 0, gap)
    return header


def stacked(*pages: QWidget) -> QStackedWidget:
    stack = QStackedWidget()
    for page in pages:
        stack.addWidget(page)
    return stack


def scrolled(layout: QLayout) -> QScrollArea:
    contents, area = QWidget(), QScrollArea()
    contents.setObjectName("contents")
    contents.setLayout(layout)
    area.setWidget(contents)
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area


def clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
