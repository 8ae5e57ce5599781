"""Help that works offline: how to use the window, and what every measure means."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLineEdit, QTextBrowser, QWidget

from schizogui.analyses.registry import analyses
from schizogui.base.files import resource
from schizogui.base.version import VERSION
from schizogui.figures.view import views_of

from ..widgets.basics import column, named


def help_html() -> str:
    parts = [f"<h1>SchizoGUI {VERSION}</h1>", resource("help.html").read_text(encoding="utf-8")]
    for name, analysis in analyses().items():
        entries = [(view.title, view.how_to_read) for view in views_of(name)]
        entries += [(feature.label, feature.meaning) for feature in analysis.features.values()]
        method = f"{analysis.describe(analysis.settings())} {analysis.citation}"
        items = [f"<li><b>{escape(name)}.</b> {escape(text)}</li>" for name, text in entries]
        parts += [f"<h2>{escape(analysis.title)}</h2>", f"<p>{escape(method)}</p>"]
        parts += ["<ul>", *items, "</ul>"]
    return "\n".join(parts)


class HelpDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("SchizoGUI help")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(720, 620)
        self.text = named("Help", QTextBrowser())
        self.search = named("Find in help", QLineEdit(placeholderText="Find (Enter for the next)"))
        self.text.document().setDocumentMargin(16)
        self.text.setHtml(help_html())
        self.search.returnPressed.connect(self._find)
        self.setLayout(column(self.search, self.text, margin=10))

    def _find(self) -> None:
        if not self.text.find(self.search.text()):
            self.text.moveCursor(self.text.textCursor().MoveOperation.Start)
            self.text.find(self.search.text())
