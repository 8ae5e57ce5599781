"""The traces' sensitivity, per millimetre of the screen."""

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QScreen
from PySide6.QtWidgets import QComboBox, QSizePolicy

from schizogui.electrodes.montages import main_rows
from schizogui.study.viewing.trace_pages import TraceChunk

from ..widgets.basics import offer, tip

STEPS = [float(f"{step}e{power}") for power in range(-9, 10) for step in (1, 1.5, 2, 3, 5, 7)]
# ACNS Guideline 1. It is taken wherever the fitting sensitivity is within this factor of it.
_USUAL_UV, _NEAR = 7.0, 1.6
_CLINICAL_UV = (1.0, 100.0)
# Steps are offered this far to either side of the one that fits.
_REACH = 30
_SDS_PER_ROW, _SAMPLE_S, _FLAT_PER_ROW = 6, 20, 50.0
_MM_PER_INCH, _USUAL_DPI, _BELIEVABLE_DPI = 25.4, 96.0, (50.0, 220.0)


def believable_dpi(across: float, down: float) -> float | None:
    """Projectors, remote desktops and some monitors report no size, or only their shape."""
    low, high = _BELIEVABLE_DPI
    return down if low <= down <= high and abs(across / down - 1) < 0.1 else None


def _dpi_of(screen: QScreen) -> float | None:
    return believable_dpi(screen.physicalDotsPerInchX(), screen.physicalDotsPerInchY())


def nearest_step(value: float) -> float:
    return min(STEPS, key=lambda step: abs(np.log(step / value)))


def unit_of(chunk: TraceChunk) -> str:
    rows = main_rows(chunk.channels)
    return chunk.channels[rows[0]].unit if rows else ""


class Sensitivity(QComboBox):
    """It fits the signal to the rows until the user chooses a step."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Sensitivity")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.setMaxVisibleItems(20)
        self._steps: list[float] = []
        self._unit, self._fitting_per_row = "", 0.0
        self._is_fitted = self._is_chosen = False
        self.activated.connect(lambda _: self.step(0))

    @property
    def pixels_per_mm(self) -> float:
        return (_dpi_of(self.screen()) or _USUAL_DPI) / _MM_PER_INCH

    def start_afresh(self) -> None:
        self._fitting_per_row = 0.0

    def fit_again(self) -> None:
        """For rows of another height. A step that the user chose is kept."""
        self._is_fitted = self._is_chosen

    def step(self, by: int) -> None:
        self.setCurrentIndex(max(0, min(self.currentIndex() + by, self.count() - 1)))
        self._is_chosen = True
        self.changed.emit()

    def per_row(self, chunk: TraceChunk, row_pixels: float) -> float:
        """How much of the signal's unit lies between one trace and the next."""
        row_mm = row_pixels / self.pixels_per_mm
        if not self._fitting_per_row or unit_of(chunk) != self._unit:
            self._unit, self._fitting_per_row = unit_of(chunk), _fitting_per_row(chunk)
            self._is_fitted = self._is_chosen = False
        if not self._is_fitted:
            self._fit(self._fitting_per_row / row_mm)
        return self._steps[self.currentIndex()] * row_mm

    def _fit(self, per_mm: float) -> None:
        fitting = nearest_step(per_mm)
        low, high = fitting / _REACH, fitting * _REACH
        if self._unit == "µV":
            fitting = _USUAL_UV if 1 / _NEAR < per_mm / _USUAL_UV < _NEAR else fitting
            low, high = min(low, _CLINICAL_UV[0]), max(high, _CLINICAL_UV[1])
        self._steps = [step for step in STEPS if low <= step <= high]
        per = f"{self._unit}/mm" if self._unit.isalpha() else f"{self._unit} per mm".strip()
        offer(self, [f"{step:g} {per}" for step in self._steps], f"{fitting:g} {per}")
        doubt = " This screen does not tell its size, so go by the scale bar."
        self.setToolTip(tip("Sensitivity (↑ ↓)." + ("" if _dpi_of(self.screen()) else doubt)))
        self._is_fitted = True


def _fitting_per_row(chunk: TraceChunk) -> float:
    data = chunk.data[main_rows(chunk.channels) or slice(None)]
    has_signal = data.any(axis=0)
    data = (data[:, has_signal] if has_signal.any() else data)[:, : int(_SAMPLE_S * chunk.sfreq)]
    seconds = np.array_split(data, max(1, int(data.shape[1] / chunk.sfreq)), axis=1)
    typical = float(np.median([second.std(axis=1) for second in seconds]))
    return _SDS_PER_ROW * typical if 0 < typical < np.inf else _FLAT_PER_ROW
