"""The model's latest test on this study's people, and the way to one."""

from PySide6.QtWidgets import QComboBox

from schizogui.classify.site_check import SiteCheck
from schizogui.figures.check_figures import check_figures, check_sentences
from schizogui.study.store.snapshot import Snapshot

from ..plots.figure_grid import FigureGrid
from ..state.training import Training
from ..state.workspace import Workspace
from ..widgets.basics import button, frame, label, page_header, row, show_text

_INVITATION = (
    "A model that is right at one site is often wrong at another. Validate it on this study's "
    "people, whose groups are known. Anyone whom it was trained on is left out."
)


class SiteCheckPage(FigureGrid):
    def __init__(self, workspace: Workspace, training: Training) -> None:
        self.answer, self._why_not = label(), label(role="muted")
        self.validate = button("Validate here", lambda: training.validate(self._pair()), "primary")
        meaning = "Keeps the weights, and fits the probabilities and labels to these people."
        self.adapt = button(
            "Adapt to this site", lambda: training.adapt(self._pair()), meaning=meaning
        )
        self._names = (label(wrap=False), label(wrap=False))
        self.groups = (QComboBox(), QComboBox())
        choices = [group for pair in zip(self._names, self.groups, strict=True) for group in pair]
        self._choice = frame(row(*choices, None))
        buttons = row(self.validate, self.adapt, self._choice, None)
        super().__init__(workspace, 260, page_header(self.answer, buttons, self._why_not))
        self._offered: object = None
        self._shown: SiteCheck | None = None

    def show_study(self, snapshot: Snapshot, obstacle: str) -> None:
        self._offer(snapshot.model.card.groups, snapshot.groups())
        if not (obstacle or snapshot.groups()):
            obstacle = "Give the subjects their groups first."
        show_text(self._why_not, obstacle)
        for action in (self.validate, self.adapt):
            action.setEnabled(not obstacle)
        fit = snapshot.model.fit_digest
        newest_first = reversed(snapshot.description.checks)
        check = next((check for check in newest_first if check.fit == fit), None)
        self.answer.setText(" ".join(check_sentences(check)) if check else _INVITATION)
        if check != self._shown:
            self._shown = check
            self.show_figures(check_figures(check) if check else [])

    def _offer(self, known: tuple[str, str], present: list[str]) -> None:
        """Asks only where the study has names that the model does not."""
        self._choice.setVisible(bool(set(present) - set(known)))
        if (known, present) != self._offered:
            self._offered = known, present
            for name, box, group in zip(self._names, self.groups, known, strict=True):
                name.setText(f"Counts as {group}:")
                box.setAccessibleName(f"Counts as {group}")
                box.clear()
                box.addItems(list(dict.fromkeys([group, *present])))

    def _pair(self) -> tuple[str, str]:
        return self.groups[0].currentText(), self.groups[1].currentText()
