"""Make, change or delete the user's own montages."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from schizogui.base.errors import InputError
from schizogui.base.text import listed
from schizogui.electrodes.channel import Channel
from schizogui.electrodes.montages import BUILT_IN
from schizogui.electrodes.own_montages import AVERAGE_WORD, own_traces

from ..preferences import own_montages, save_own_montages, site_names
from ..widgets.basics import button, choice, label, named, offer, row
from .form import FormDialog

_NEW = "A new montage"
_LONGEST_NAME, _CHANNELS_LISTED = 24, 70
_HOW = (
    "Write the traces from top to bottom, with commas between them or one on each line. A pair "
    f"is written Fp1-F7, and a channel against the average Cz-{AVERAGE_WORD}. A name alone shows "
    "that channel as it is. An empty line leaves a gap. The montage is offered for every recording "
    "that has its channels."
)


class MontagesDialog(FormDialog):
    # With the montage's name.
    saved = Signal(str)

    def __init__(self, parent: QWidget, channels: Sequence[Channel], current: str) -> None:
        super().__init__(parent, "Your own montages", _HOW)
        self._channels = channels
        self.which = choice("Montage", [], lambda _: self._show())
        self.delete = button("Delete it", self._delete)
        self.delete.setAutoDefault(False)
        self.name = named("Name", QLineEdit(maxLength=_LONGEST_NAME))
        self.traces = named("Traces", QPlainTextEdit(tabChangesFocus=True))
        self.traces.setPlaceholderText(site_names("Fp1-F7, F7-T7\n\nFp2-F8, F8-T8"))
        names = site_names(listed([channel.name for channel in channels], _CHANNELS_LISTED))
        self.form.addRow("Montage", row(self.which, self.delete, None))
        self.form.addRow("Name", self.name)
        self.form.addRow("Traces", self.traces)
        self.form.addRow(label(f"This recording has {names}.", "muted"))
        self.setTabOrder(self.name, self.traces)
        self._offer(current)
        self.name.setFocus()

    @property
    def _edited(self) -> str:
        return self.which.currentText() if self.which.currentIndex() else ""

    def apply(self) -> None:
        name, text = " ".join(self.name.text().split()), self.traces.toPlainText().strip()
        if not (name or text or self._edited):
            return
        others = {own: traces for own, traces in own_montages().items() if own != self._edited}
        if not name:
            raise InputError("Give the montage a name.")
        if name.casefold() in map(str.casefold, (*BUILT_IN, *others, _NEW)):
            raise InputError(f"There is already a montage called {name}. Give another name.")
        own_traces(self._channels, text)
        save_own_montages(others | {name: text})
        self.saved.emit(name)

    def _offer(self, current: str) -> None:
        offer(self.which, [_NEW, *own_montages()], current)
        self._show()

    def _show(self) -> None:
        self.name.setText(self._edited)
        self.traces.setPlainText(own_montages().get(self._edited, ""))
        self.delete.setEnabled(bool(self._edited))
        self.problem.clear()

    def _delete(self) -> None:
        save_own_montages({n: text for n, text in own_montages().items() if n != self._edited})
        self._offer(_NEW)
