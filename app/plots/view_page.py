"""Shows any analysis's view: its controls, its figures, and playback where it moves."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QSlider, QWidget

from schizogui.analyses.cleaning import CLEANING
from schizogui.analyses.result import GLOBAL, Result
from schizogui.figures.charts.spec import Chart
from schizogui.figures.view import CHANNEL, Control, View

from ..state.workspace import Workspace
from ..widgets.basics import choice, clear, column, frame, label, row
from .figure_grid import FigureGrid
from .player import PlayButton
from .traces import Traces

_STEPS_PER_S = 32


class ViewPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._shown: tuple[View, Result] | None = None
        # Kept across views and subjects, so that a band or threshold need be chosen only once.
        self._choices: dict[str, str] = {}
        self.controls: dict[str, QWidget] = {}
        self._bar, self._how = row(), label(role="muted")
        self.grid, self.traces = FigureGrid(workspace, 235), Traces(workspace, "cursor")
        self.play, self._time = PlayButton(), QSlider(Qt.Orientation.Horizontal)
        self._time.setAccessibleName("Time")
        self._time.setPageStep(_STEPS_PER_S)
        self._motion = frame(column(row(self.play, self._time), self.traces, spacing=4))
        box = column(self._bar, self._how, self.grid, self._motion, spacing=6)
        box.setStretch(2, 3)
        box.setStretch(3, 2)
        self.setLayout(box)
        self.play.ticked.connect(self._advance)
        self._time.valueChanged.connect(lambda step: workspace.move_cursor(step / _STEPS_PER_S))
        workspace.cursor_moved.connect(self._show_frame)

    def show_view(self, view: View, result: Result) -> None:
        self._shown = view, result
        self._choices[CHANNEL] = self._workspace.channel
        self._how.setText(view.how_to_read)
        self._motion.setVisible(view.motion is not None)
        clear(self._bar)
        self.controls = {}
        for control in view.controls(result):
            self._add_control(control)
        has_slider = any(isinstance(widget, QSlider) for widget in self.controls.values())
        self._bar.addStretch(0 if has_slider else 1)
        if view.motion:
            first, last = view.motion.span_s(result)
            with QSignalBlocker(self._time):
                self._time.setRange(_slider_step(first), _slider_step(last))
            self._workspace.cursor_s = min(max(self._workspace.cursor_s, first), last)
            self._follow_cursor()
            self.traces.follow_subject(self._workspace.result(CLEANING))
        self._draw()

    def _add_control(self, control: Control) -> None:
        chosen = control.settled(self._choices)
        self._bar.addWidget(label(control.label, "muted", wrap=False))
        if not control.is_slider:
            options = {control.spelled(option): option for option in control.options}
            box = self.controls[control.name] = choice(
                control.label, list(options), lambda text: self._choose(control, options[text])
            )
            box.setCurrentText(control.spelled(chosen))
            self._bar.addWidget(box)
            return
        slider, value = QSlider(Qt.Orientation.Horizontal), label(chosen, wrap=False)
        self.controls[control.name] = slider
        slider.setAccessibleName(control.label)
        slider.setRange(0, len(control.options) - 1)
        slider.setPageStep(1)
        slider.setValue(control.options.index(chosen))
        slider.valueChanged.connect(lambda n: value.setText(control.options[n]))
        slider.valueChanged.connect(lambda n: self._choose(control, control.options[n]))
        self._bar.addWidget(slider, 1)
        self._bar.addWidget(value)

    def _choose(self, control: Control, text: str) -> None:
        self._choices[control.name] = text
        if control.name == CHANNEL:
            self._workspace.select_channel("" if text == GLOBAL else text)
        else:
            self._draw()

    def _draw(self) -> None:
        if self._shown:
            view, result = self._shown
            choices = view.settled(result, self._choices)
            self.grid.show_figures([*view.draw(result, choices), *self._frames()])

    def _frames(self) -> list[Chart]:
        """The one at the cursor, where the view moves."""
        if self._shown is None or (motion := self._shown[0].motion) is None:
            return []
        view, result = self._shown
        return [motion.frame(result, view.settled(result, self._choices), self._workspace.cursor_s)]

    def _follow_cursor(self) -> None:
        with QSignalBlocker(self._time):
            self._time.setValue(_slider_step(self._workspace.cursor_s))

    def _show_frame(self) -> None:
        self._follow_cursor()
        if self.isVisible() and self.grid.is_drawn:
            for chart in self._frames():
                self.grid.cards[-1].show_figure(chart)

    def _advance(self, seconds: float) -> None:
        first, last = self._time.minimum() / _STEPS_PER_S, self._time.maximum() / _STEPS_PER_S
        time_s = self._workspace.cursor_s + seconds
        self._workspace.move_cursor(time_s if first - 1 <= time_s <= last else first)


def _slider_step(time_s: float) -> int:
    return round(time_s * _STEPS_PER_S)
