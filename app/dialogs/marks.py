"""Say once, for the whole study, what a mark or a trigger number means."""

from collections import Counter

from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from schizogui.base.text import counted
from schizogui.io.annotations.events import EVENT_KINDS, TITLES, EventKind, mark_key
from schizogui.study.viewing.outline import Outline

from ..state.workspace import Workspace
from ..widgets.basics import choice, label, scrolled
from .form import FormDialog

_MOST_WORDINGS = 200


class MarksDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, outline: Outline) -> None:
        super().__init__(
            parent,
            "Meaning of marks",
            "These are this recording's marks. A meaning holds for the same mark in every "
            "recording of the study. A mark without a length holds until the next.",
        )
        self._workspace = workspace
        given = workspace.snapshot.description.meanings if workspace.snapshot else {}
        counts = Counter(mark.text for mark, _ in outline.marks)
        kinds = {mark.text: kind for mark, kind in outline.marks}
        unknown_first = sorted(counts, key=lambda text: (kinds[text] != "other", -counts[text]))
        self.answers: dict[str, QComboBox] = {}
        rows = QFormLayout()
        for text in unknown_first[:_MOST_WORDINGS]:
            as_read = "not known" if kinds[text] == "other" else TITLES[kinds[text]]
            box = choice(text, [f"As read: {as_read}", *map(TITLES.__getitem__, EVENT_KINDS)], str)
            if chosen_meaning := given.get(mark_key(text)):
                box.setCurrentText(TITLES[chosen_meaning])
            rows.addRow(label(f"{text[:40]} ({counted(counts[text], 'time')})", wrap=False), box)
            self.answers[text] = box
        area = scrolled(rows)
        area.setMinimumSize(600, min(40 * len(self.answers) + 30, 380))
        self.form.addRow(area)

    def apply(self) -> None:
        if (snapshot := self._workspace.snapshot) is None:
            return
        shown = {mark_key(text) for text in self.answers}
        saved = snapshot.description.meanings
        kept = {key: kind for key, kind in saved.items() if key not in shown}
        chosen: dict[str, EventKind] = {
            mark_key(text): EVENT_KINDS[box.currentIndex() - 1]
            for text, box in self.answers.items()
            if box.currentIndex()
        }
        self._workspace.describe("meaning of marks", meanings=kept | chosen)
