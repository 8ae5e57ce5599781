"""Light and dark colours, following the system unless the user says otherwise."""

import importlib.util
import sys
from functools import cache
from pathlib import Path
from string import Template
from typing import cast

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontDatabase, QPalette
from PySide6.QtWidgets import QApplication

from schizogui.base.files import resource
from schizogui.figures.charts.spec import DARK, LIGHT

from .preferences import preference

_LIGHT = {
    "window": "#F3F5F8", "selected": "#DCEEF2", "warning": "#9A4A06", "warning_fill": "#FFF6E5",
    "error": "#B42318", "error_fill": "#FEF1F0", "good": "#067647",
}  # fmt: skip
_DARK = {
    "window": "#14181F", "selected": "#1D3F49", "warning": "#F7C26B", "warning_fill": "#33290F",
    "error": "#FDA29B", "error_fill": "#3B1A17", "good": "#5FD9A4",
}  # fmt: skip
VERDICT_COLOURS = {"good": "good", "fair": "warning", "poor": "error", "failed": "error"}
_ROLES = {
    "Window": "window", "Base": "paper", "AlternateBase": "window", "Button": "paper",
    "ToolTipBase": "paper", "Highlight": "selected", "Accent": "accent", "Link": "accent",
    "PlaceholderText": "muted", "Mid": "faint",
    **dict.fromkeys(("WindowText", "Text", "ButtonText", "ToolTipText", "HighlightedText"), "ink"),
}  # fmt: skip


class Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.colours: dict[str, str] = {**{str(k): v for k, v in LIGHT.items()}, **_LIGHT}
        QApplication.setStyle("Fusion")
        QApplication.setFont(_bundled_font())
        QApplication.styleHints().colorSchemeChanged.connect(self.follow_preference)

    def follow_preference(self) -> None:
        system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        is_dark = {"light": False, "dark": True}.get(preference("theme", "system"), system_is_dark)
        charts, window = (DARK, _DARK) if is_dark else (LIGHT, _LIGHT)
        self.colours = {str(role): value for role, value in charts.items()} | window
        palette = QPalette(colour("paper"), colour("window"))
        for role, name in _ROLES.items():
            palette.setColor(QPalette.ColorRole[role], colour(name))
            if name == "ink":
                disabled = QPalette.ColorGroup.Disabled
                palette.setColor(disabled, QPalette.ColorRole[role], colour("muted"))
        application = cast(QApplication, QApplication.instance())
        application.setPalette(palette)
        sheet = Template(resource("style.qss").read_text(encoding="utf-8"))
        application.setStyleSheet(sheet.substitute(self.colours, resources=resource("").as_posix()))
        self.changed.emit()


def _bundled_font() -> QFont:
    """The PDF's typeface, which comes with matplotlib. Importing that would slow the start."""
    found = importlib.util.find_spec("matplotlib")
    assert found is not None
    folder = Path(str(found.origin)).parent / "mpl-data" / "fonts" / "ttf"
    for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
        QFontDatabase.addApplicationFont(str(folder / name))
    font = QFont("DejaVu Sans")
    # macOS counts 72 points to the inch of the others' 96.
    font.setPointSizeF(12 if sys.platform == "darwin" else 9)
    return font


@cache
def theme() -> Theme:
    return Theme()


def colour(role: str, opacity: float = 1.0) -> QColor:
    value = QColor(theme().colours[role])
    value.setAlphaF(opacity)
    return value
