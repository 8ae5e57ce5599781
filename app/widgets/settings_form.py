"""A form for any settings class, built from what the class declares."""

from collections.abc import Callable, Collection
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QWidget

from schizogui.base.errors import InputError
from schizogui.base.frozen import Frozen

from .basics import column, frame, label, tip

FIELD_WIDTH = 122
_SPELLINGS = {
    **{name: name.upper() for name in ("rest", "csd", "fdr", "eeg", "ica")},
    **{name: name.capitalize() for name in ("holm", "bonferroni", "spearman", "pearson")},
    "eyes-closed": "eyes closed", "eyes-open": "eyes open", "aimed": "aimed filters",
    "as-recorded": "as recorded", "sloreta": "sLORETA", "minimum-norm": "min. norm",
    "by-preset": "as the preset", "welch": "Welch's t", "racz": "Racz's rule",
    "aparc": "Desikan", "aparc.a2009s": "Destrieux", "racz-2020": "Racz 2020",
}  # fmt: skip


class SettingsForm(QWidget):
    # With the new settings, once they are valid.
    edited = Signal(object)

    def __init__(self, kind: type[Frozen], hidden: tuple[str, ...] = ()) -> None:
        super().__init__()
        self.fields: dict[str, QWidget] = {}
        self._rows: dict[str, list[QWidget]] = {}
        self._value: Frozen = kind()
        self._setters: dict[str, Callable[[Any], object]] = {}
        self._problem = label(role="problem")
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(5)
        self._grid.setColumnStretch(0, 1)
        for name, field in kind.model_fields.items():
            if field.title and name not in hidden:
                self._add(name, field)
        self.setLayout(column(self._grid, self._problem))
        self.show_value(self._value, force=True)

    def show_value(self, value: Frozen, force: bool = False) -> None:
        # Rewriting the same values would disturb what the user is typing.
        if force or value != self._value:
            self._value = value
            self._problem.hide()
            for name, show in self._setters.items():
                show(getattr(value, name))

    def show_only(self, names: Collection[str]) -> None:
        for name, widgets in self._rows.items():
            for widget in widgets:
                widget.setVisible(name in names)

    def hide_only(self, names: Collection[str]) -> None:
        self.show_only(self._rows.keys() - set(names))

    def _add(self, name: str, field: FieldInfo) -> None:
        kind, title, at = field.annotation, field.title or "", self._grid.rowCount()
        inner = get_args(kind)[0] if get_origin(kind) is tuple else None
        widget: QWidget
        if isinstance(kind, type) and issubclass(kind, Frozen):
            widget = form = SettingsForm(kind)
            form.edited.connect(lambda value: self._edit(name, value))
            self._setters[name] = form.show_value
        elif kind is bool:
            widget = box = QCheckBox(title)
            box.clicked.connect(lambda checked: self._edit(name, checked))
            self._setters[name] = box.setChecked
        elif get_origin(kind) is Literal:
            widget = self._choice(name, get_args(kind))
        elif get_origin(inner) is Literal:
            widget = self._ticks(name, get_args(inner))
        else:
            widget = self._line(name, is_list=inner is not None)
        widget.setAccessibleName(title)
        widget.setToolTip(tip(field.description or ""))
        self.fields[name] = widget
        self._rows[name] = [widget]
        if isinstance(widget, QCheckBox | SettingsForm):
            self._grid.addWidget(widget, at, 0, 1, 2)
        else:
            caption = label(title)
            caption.setToolTip(widget.toolTip())
            widget.setFixedWidth(FIELD_WIDTH)
            self._rows[name].append(caption)
            self._grid.addWidget(caption, at, 0)
            self._grid.addWidget(widget, at, 1)

    def _choice(self, name: str, options: tuple[Any, ...]) -> QWidget:
        box = QComboBox()
        box.addItems([_SPELLINGS.get(option, str(option)) for option in options])
        box.activated.connect(lambda index: self._edit(name, options[index]))
        self._setters[name] = lambda value: box.setCurrentIndex(options.index(value))
        return box

    def _ticks(self, name: str, options: tuple[str, ...]) -> QWidget:
        boxes = {option: QCheckBox(_SPELLINGS.get(option, option)) for option in options}
        for box in boxes.values():
            box.clicked.connect(
                lambda: self._edit(name, [o for o in options if boxes[o].isChecked()])
            )

        def show(ticked: tuple[str, ...]) -> None:
            for option, box in boxes.items():
                box.setChecked(option in ticked)

        self._setters[name] = show
        return frame(column(*boxes.values(), spacing=2))

    def _line(self, name: str, is_list: bool) -> QWidget:
        line = QLineEdit(placeholderText="none")

        def read() -> None:
            text = line.text().strip()
            if line.isModified():
                line.setModified(False)
                self._edit(
                    name,
                    text.replace(",", " ").split() if is_list else text.replace(",", ".") or None,
                )

        def show(value: Any) -> None:
            parts = value if is_list else [] if value is None else [value]
            line.setText(" ".join(part if isinstance(part, str) else f"{part:g}" for part in parts))
            line.setCursorPosition(0)

        line.editingFinished.connect(read)
        self._setters[name] = show
        return line

    def _edit(self, name: str, value: object) -> None:
        try:
            changed = self._value.changed(**{name: value})
        except InputError as error:
            title = type(self._value).model_fields[name].title
            self._problem.setText(
                str(error).replace(f"{name}:", f"{title}:") + " It was not changed."
            )
            self._problem.show()
            self._setters[name](getattr(self._value, name))
            return
        self.show_value(changed, force=True)
        self.edited.emit(changed)
