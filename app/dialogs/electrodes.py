"""A file's channels beside a head map. Each can be given a site, or be left out."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from schizogui.electrodes.channel import BRAIN_KINDS, Channel
from schizogui.study.viewing.reading_preview import ReadingPreview

from ..plots.head_map import HeadMap
from ..theme import colour
from ..widgets.basics import button, column, label, named, row

_HEADINGS = ("In the file", "SD", "Electrode", "Used as")
_NAME, _USE = 2, 3
_USES = {"bipolar": "Pair", "mag": "MEG", "grad": "MEG", "ref_meg": "MEG reference"}
_HINT = "Select a channel, and click its site on the head or type the site's name."


class ElectrodeEditor(QWidget):
    changed = Signal()

    def __init__(self, renamed: dict[str, str]) -> None:
        super().__init__()
        # By the label in the file. An empty name leaves the channel out.
        self.renamed = dict(renamed)
        self._channels: tuple[Channel, ...] = ()
        self.head, self.summary = HeadMap(), label(role="heading")
        self.table = named("Channel names", QTableWidget(0, len(_HEADINGS)))
        self.table.setHorizontalHeaderLabels(_HEADINGS)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(24)
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.table.setMinimumWidth(440)
        self.table.itemChanged.connect(self._typed)
        self.table.currentCellChanged.connect(lambda at, *_: self.head.select(at))
        self.head.site_clicked.connect(self._assign)
        self.head.channel_clicked.connect(lambda at: self.table.setCurrentCell(at, _NAME))
        self.leave_out = button("Leave out", self._leave_out_selected)
        self.leave_out_rest = button("Leave out all without a place", self._leave_out_unplaced)
        buttons = (self.leave_out, self.leave_out_rest, button("Reset", self._reset))
        for action in buttons:
            action.setAutoDefault(False)
        left = column(self.summary, self.table, row(*buttons, None), grow=self.table)
        self.setLayout(row(left, column(self.head, label(_HINT, "muted"), grow=self.head)))

    def show_preview(self, preview: ReadingPreview) -> None:
        self._channels = preview.channels
        self.head.show_channels(preview.channels, preview.sites)
        with QSignalBlocker(self.table):
            self.table.setRowCount(len(preview.channels))
            for at, (channel, sd) in enumerate(zip(preview.channels, preview.sd, strict=True)):
                self._show_row(at, channel, sd)
        count = sum(channel.kind in BRAIN_KINDS for channel in preview.channels)
        self.summary.setText(f"{len(self.head.placed)} of {count} channels are placed")
        self.leave_out_rest.setEnabled(bool(self._unplaced() and self.head.placed))
        if self.table.currentRow() < 0 and self._unplaced():
            self.table.setCurrentCell(self._unplaced()[0], _NAME)

    def _show_row(self, at: int, channel: Channel, sd: float) -> None:
        name = "" if channel.kind == "other" else channel.name
        size = f"{sd:,.0f}" if sd >= 100 else f"{sd:.3g}"
        size += "" if channel.kind == "other" else f" {channel.unit}"
        for place, text in enumerate((channel.label, size, name, _use_of(channel))):
            if (item := self.table.item(at, place)) is None:
                item = QTableWidgetItem()
                if place != _NAME:
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                self.table.setItem(at, place, item)
            item.setText(text)
            lacks_place = place == _USE and channel.kind == "eeg" and not channel.xy
            ink = "warning" if lacks_place else "ink" if channel.kind in BRAIN_KINDS else "muted"
            item.setForeground(colour(ink))

    def _unplaced(self) -> list[int]:
        channels = enumerate(self._channels)
        return [at for at, channel in channels if channel.kind == "eeg" and not channel.xy]

    def _rename(self, names: dict[int, str]) -> None:
        self.renamed |= {self._channels[at].label: name for at, name in names.items()}
        self.changed.emit()

    def _typed(self, item: QTableWidgetItem) -> None:
        self._rename({item.row(): item.text().strip()})

    def _assign(self, site: str) -> None:
        """Then on to the next channel that has no place, so that a cap is a row of clicks."""
        at = self.table.currentRow()
        if at >= 0:
            self._rename({at: site})
            later = (n for n in range(at + 1, len(self._channels)) if not self._channels[n].xy)
            self.table.setCurrentCell(next(later, at), _NAME)

    def _leave_out_selected(self) -> None:
        self._rename({index.row(): "" for index in self.table.selectedIndexes()})

    def _leave_out_unplaced(self) -> None:
        # A channel whose new name has yet to show may have a place by now.
        settled = (at for at in self._unplaced() if self._is_up_to_date(self._channels[at]))
        self._rename(dict.fromkeys(settled, ""))

    def _is_up_to_date(self, channel: Channel) -> bool:
        return self.renamed.get(channel.label, channel.name) == channel.name

    def _reset(self) -> None:
        self.renamed = {}
        self.changed.emit()


def _use_of(channel: Channel) -> str:
    if channel.kind == "eeg":
        return "Reference" if channel.is_reference else "EEG" if channel.xy else "EEG, no place"
    return "Left out" if channel.kind == "other" else _USES.get(channel.kind, channel.kind.upper())
