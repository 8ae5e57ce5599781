"""A gallery of the components, each with a tick that removes it."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QIcon, QImage, QPixmap
from PySide6.QtWidgets import QListView, QListWidgetItem, QWidget

from schizogui.analyses.result import Result
from schizogui.figures.charts.spec import Chart, Picture
from schizogui.figures.cleaning_figures import component_figures, component_map, component_title
from schizogui.preprocess.steps.ica import AIMED

from ..plots.figure_grid import FigureGrid
from ..state.workspace import Workspace
from ..widgets.basics import column, label
from ..widgets.notice import Standby
from .decisions import Overruling, TickList

_MAP_SIZE, _CELL = QSize(72, 72), QSize(192, 104)
_NONE = "There are no components: their removal is turned off, or the recording is too short."


class Components(Standby):
    def __init__(self, workspace: Workspace) -> None:
        content = QWidget()
        super().__init__(content)
        self._overrule, self._cleaning = Overruling(workspace), Result()
        self.list, self.grid = TickList("Removed components"), FigureGrid(workspace, 190)
        self.list.setViewMode(QListView.ViewMode.IconMode)
        self.list.setMovement(QListView.Movement.Static)
        self.list.setResizeMode(QListView.ResizeMode.Adjust)
        self.list.setIconSize(_MAP_SIZE)
        self.list.setGridSize(_CELL)
        self.hint = label(role="muted")
        box = column(self.hint, self.list, self.grid, spacing=6)
        box.setStretch(1, 3)
        box.setStretch(2, 2)
        content.setLayout(box)
        self.list.currentRowChanged.connect(self._draw)
        self.list.itemChanged.connect(self._ticked)

    def show_cleaning(self, cleaning: Result) -> None:
        self._cleaning, count = cleaning, len(cleaning.facts.get("labels", ()))
        self.explain("" if count else _NONE)
        is_aimed = cleaning.facts.get("components_by") == AIMED
        removed = ", or in part where a percentage is given" if is_aimed else ""
        self.hint.setText(f"Ticked ones are removed{removed}. Maps are seen from above, nose up.")
        self.list.fill(
            [(component_title(cleaning, n), n in cleaning.facts["removed"]) for n in range(count)],
            [_thumbnail(cleaning, n) for n in range(count)],
        )
        self._draw(self.list.currentRow())

    def _draw(self, number: int) -> None:
        self.grid.show_figures(component_figures(self._cleaning, number) if number >= 0 else [])

    def _ticked(self, item: QListWidgetItem) -> None:
        self._overrule.component(self._cleaning, self.list.row(item), self.list.is_ticked(item))


def _thumbnail(cleaning: Result, number: int) -> QIcon:
    """Empty where the channels have no positions."""
    figure, icon = component_map(cleaning, number), QIcon()
    for layer in figure.layers if isinstance(figure, Chart) else ():
        if isinstance(layer, Picture):
            height, width, _ = layer.pixels.shape
            content = layer.pixels.tobytes()
            picture = QPixmap.fromImage(
                QImage(content, width, height, QImage.Format.Format_RGBA8888)
            )
            # Selection would tint it, and its colours are its meaning.
            for mode in (QIcon.Mode.Normal, QIcon.Mode.Selected):
                icon.addPixmap(picture, mode)
    return icon
