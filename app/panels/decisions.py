"""Cleaning's decisions as lists with ticks, each of which the user can overrule."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from schizogui.analyses.result import Result
from schizogui.figures.cleaning_figures import span_titles

from ..state.workspace import Workspace
from ..widgets.basics import column, label, row


class Overruling:
    """Turns the user's choices into the selected subject's corrections."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def channel(self, name: str, reject: bool) -> None:
        self._add(f"{'rejecting' if reject else 'keeping'} {name}", "channels", {name: reject})

    def span(self, start_s: float, stop_s: float, reject: bool) -> None:
        self._add(
            f"{'rejecting' if reject else 'keeping'} a span", "spans", ((start_s, stop_s, reject),)
        )

    def component(self, cleaning: Result, number: int, remove: bool) -> None:
        """Choices whose component was not found again go, as they no longer apply."""
        if subject := self._workspace.subject:
            facts, old = cleaning.facts, subject.corrections.components
            keys, carried = facts["component_keys"], facts.get("chosen_components", {})
            kept = {carried.get(key, key): choice for key, choice in old.items()}
            choices = {key: kept[key] for key in keys if key in kept} | {keys[number]: remove}
            maps = dict(zip(keys, cleaning.arrays["component_maps"].tolist(), strict=True))
            patterns = {
                key: dict(zip(facts["component_names"], maps[key], strict=True)) for key in choices
            }
            corrections = subject.corrections.changed(components=choices, patterns=patterns)
            text = f"choice of component {number + 1}"
            self._workspace.edit(text, subject, corrections=corrections)

    def _add(self, text: str, part: str, entry: object) -> None:
        if subject := self._workspace.subject:
            old = getattr(subject.corrections, part)
            new = old | entry if isinstance(old, dict) else old + entry  # type: ignore[operator]
            self._workspace.edit(
                text, subject, corrections=subject.corrections.changed(**{part: new})
            )


class TickList(QListWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)

    def fill(self, entries: list[tuple[str, bool]], icons: Sequence[QIcon] = ()) -> None:
        current, scroll = max(0, self.currentRow()), self.verticalScrollBar().value()
        self.blockSignals(True)
        self.clear()
        for text, ticked in entries:
            item = QListWidgetItem(text, self)
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        for at, icon in enumerate(icons):
            self.item(at).setIcon(icon)
            self.item(at).setSizeHint(self.gridSize())
        self.setCurrentRow(min(current, len(entries) - 1))
        self.verticalScrollBar().setValue(scroll)
        self.blockSignals(False)

    def is_ticked(self, item: QListWidgetItem) -> bool:
        return item.checkState() == Qt.CheckState.Checked


class ChannelsAndSpans(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._overrule, self._cleaning = Overruling(workspace), Result()
        self.channels, self.spans = TickList("Rejected channels"), TickList("Rejected spans")
        self.setLayout(
            row(
                column(label("Channels (ticked ones are replaced)", "heading"), self.channels),
                column(label("Rejected spans (untick to keep)", "heading"), self.spans),
            )
        )
        self.channels.itemChanged.connect(self._channel_ticked)
        self.spans.itemChanged.connect(self._span_ticked)

    def show_cleaning(self, cleaning: Result) -> None:
        self._cleaning, bad = cleaning, cleaning.facts["bad_channels"]
        names = cleaning.facts["all_channels"]
        self.channels.fill(
            [(f"{name}: {bad[name]}" if name in bad else name, name in bad) for name in names]
        )
        snapshot, subject = self._workspace.snapshot, self._workspace.subject
        to_review = snapshot.review(subject).spans if snapshot and subject else []
        self.spans.fill([(title, True) for title in span_titles(cleaning, to_review)])

    def _channel_ticked(self, item: QListWidgetItem) -> None:
        name = self._cleaning.facts["all_channels"][self.channels.row(item)]
        self._overrule.channel(name, self.channels.is_ticked(item))

    def _span_ticked(self, item: QListWidgetItem) -> None:
        start_s, stop_s = self._cleaning.facts["rejected"][self.spans.row(item)]
        self._overrule.span(start_s, stop_s, self.spans.is_ticked(item))
