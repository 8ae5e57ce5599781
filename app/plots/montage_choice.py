"""Which traces are shown: the montage, and for a dense cap a few channels or all."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from schizogui.electrodes.channel import Channel
from schizogui.electrodes.montages import (
    ONE_PER_ELECTRODE,
    REFERENTIAL,
    Trace,
    main_rows,
    montages_for,
    polygraphic_traces,
    traces_of,
)
from schizogui.electrodes.own_montages import fits, own_traces
from schizogui.electrodes.sparse import sparse_rows

from ..dialogs.montages import MontagesDialog
from ..preferences import own_montages, viewing
from ..widgets.basics import choice, offer, tip


class MontageChoice(QObject):
    changed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._parent = parent
        self._channels: Sequence[Channel] = ()
        self._own: dict[str, str] = {}
        self._main: set[int] = set()
        self._sparse: set[int] = set()
        self.montage = choice("Montage", [REFERENTIAL], lambda _: self.changed.emit())
        self.montage.setToolTip("Montage")
        self.density = choice("Channels shown", [], lambda _: self.changed.emit())
        self.density.setToolTip(tip("The channels at or nearest to the 10–20 sites, or all."))
        self.density.hide()
        viewing().changed.connect(self._offer)

    def follow(self, channels: Sequence[Channel]) -> None:
        if channels != self._channels:
            self._channels = channels
            self._main, self._sparse = set(main_rows(channels)), sparse_rows(channels)
            count = len(self._main)
            options = [f"{len(self._sparse)} of {count}", f"All {count}"]
            offer(self.density, options, options[self.density.currentIndex() == 1])
            self._offer()

    def traces(self, wanted: Collection[str]) -> list[Trace]:
        """The `wanted` channels are not left out of a dense cap's few."""
        name, channels = self.montage.currentText(), self._channels
        is_dense = self._sparse != self._main and name in ONE_PER_ELECTRODE
        self.density.setVisible(is_dense)
        if name in self._own:
            return own_traces(channels, self._own[name])
        traces = traces_of(channels, name)
        if is_dense and self.density.currentIndex() == 0:
            left_out = {
                row for row in self._main - self._sparse if channels[row].name not in wanted
            }
            traces = [trace for trace in traces if trace.row not in left_out]
        rows = {trace.row for trace in traces}
        return traces + [trace for trace in polygraphic_traces(channels) if trace.row not in rows]

    def edit(self) -> None:
        dialog = MontagesDialog(self._parent, self._channels, self.montage.currentText())
        dialog.saved.connect(self._use)
        dialog.open()

    def _use(self, name: str) -> None:
        self.montage.setCurrentText(name)
        self.changed.emit()

    def _offer(self) -> None:
        channels = self._channels
        self._own = {name: text for name, text in own_montages().items() if fits(channels, text)}
        offer(self.montage, [*montages_for(channels), *self._own], self.montage.currentText())
