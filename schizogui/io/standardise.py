"""From signals as stored to a recording with standard names, kinds, units and positions."""

from collections import Counter

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.flags import Flag, caution, note
from ..base.text import counted, listed
from . import labels, units
from .events import Meanings
from .limits import check_size
from .marking import with_marks
from .placement import place
from .recording import Channel, Header, Kind, ReadOptions, Recording, Stored, Unknown

_VOLTAGE_KINDS = ("eeg", "bipolar", "eog", "ecg", "emg")
_MEG_KINDS = ("mag", "grad", "ref_meg")


def standardise(
    stored: Stored, options: ReadOptions, meanings: Meanings | None = None
) -> Recording:
    check_size(len(stored.labels), stored.n_samples, stored.sfreq)
    channels, name_flags = _named_channels(stored, options)
    channels, gains, unit_flags = _in_microvolts(channels, stored, options)
    channels, place_flags = place(channels, stored, options.layout)
    unknown: list[Unknown] = ["unit"] if _unstated(channels, stored) and not options.unit else []
    unplaced = [c.name for c in channels if c.kind == "eeg" and c.position is None]
    if unplaced:
        place_flags.append(
            caution(
                "unplaced-channels",
                f"No position is known for {listed(unplaced, 4)}.",
                "Name the electrodes, or choose a cap layout, to use them in maps and networks.",
            )
        )
        unknown += ["names"] if not (options.channels or options.rename or options.layout) else []
    header = Header(
        format=stored.format,
        sfreq=stored.sfreq,
        n_samples=stored.n_samples,
        channels=tuple(channels),
        breaks=tuple(at for at in stored.breaks if 0 < at < stored.n_samples),
        lowpass_hz=stored.lowpass_hz,
        unknown=tuple(unknown),
        flags=(*stored.flags, *name_flags, *unit_flags, *place_flags),
        simulated=stored.simulated,
    )
    header = with_marks(header, stored.marks, meanings or {})

    def read(start: int, stop: int) -> Array:
        return np.asarray(stored.read(start, min(stop, stored.n_samples)) * gains[:, None])

    return Recording(header, read, stored.meg_info, stored.marks)


def _named_channels(stored: Stored, options: ReadOptions) -> tuple[list[Channel], list[Flag]]:
    meanings, flags = labels.interpret(stored.labels)
    kinds = _settle_kinds(meanings, stored)
    names = [meaning.name or f"Channel {row + 1}" for row, meaning in enumerate(meanings)]
    for row in (row for row, kind in enumerate(kinds) if kind in _MEG_KINDS):
        names[row] = stored.labels[row].split("-")[0]
    for row, answer in _answers(stored, kinds, options).items():
        meaning = labels.meaning_of(answer)
        names[row] = meaning.name or names[row]
        kinds[row] = (meaning.kind or "eeg") if answer else "other"
    unique = labels.made_unique(names)
    repeats = [row for row, name in enumerate(names) if unique[row] != name]
    repeats = [row for row in repeats if kinds[row] in ("eeg", "bipolar")]
    for row in repeats:
        kinds[row] = "other"
    if repeats:
        repeated = listed(dict.fromkeys(names[row] for row in repeats))
        text = f"{repeated} appears more than once; only the first is analysed."
        flags.append(caution("repeated-channels", text))
    channels = [
        Channel(name=name, label=label, kind=kind, unit=unit, marked_bad=row in stored.bad_rows)
        for row, (name, label, kind, unit) in enumerate(
            zip(unique, stored.labels, kinds, stored.units, strict=True)
        )
    ]
    return channels, flags


def _settle_kinds(meanings: list[labels.Meaning], stored: Stored) -> list[Kind]:
    """An unknown label among named sites is an extra input; among unknown ones it is EEG."""
    kinds = [stored.kinds.get(row) or meaning.kind for row, meaning in enumerate(meanings)]
    count = Counter(kinds)
    named = count["eeg"] + count["bipolar"] > count[None]
    for row, meaning in enumerate(meanings):
        # Several vendors call every extra input miscellaneous, even one labelled as EOG.
        if kinds[row] == "other" and meaning.kind in ("eog", "ecg", "emg"):
            kinds[row] = meaning.kind
    return [
        kind or ("other" if named and row not in stored.positions else "eeg")
        for row, kind in enumerate(kinds)
    ]


def _answers(stored: Stored, kinds: list[Kind], options: ReadOptions) -> dict[int, str]:
    answers: dict[int, str] = {}
    if options.channels is not None:
        rows = [row for row, kind in enumerate(kinds) if kind == "eeg"]
        if len(options.channels) == len(kinds):
            rows = list(range(len(kinds)))
        if len(options.channels) != len(rows):
            raise InputError(
                f"{counted(len(options.channels), 'channel name')} were given, "
                f"but it has {counted(len(rows), 'EEG channel')}."
            )
        answers = dict(zip(rows, options.channels, strict=True))
    renamed = {row: options.rename.get(label) for row, label in enumerate(stored.labels)}
    return answers | {row: name for row, name in renamed.items() if name is not None}


def _unstated(channels: list[Channel], stored: Stored) -> list[int]:
    brain = [row for row, channel in enumerate(channels) if channel.kind in ("eeg", "bipolar")]
    return [row for row in brain if units.is_blank(stored.units[row])]


def _in_microvolts(
    channels: list[Channel], stored: Stored, options: ReadOptions
) -> tuple[list[Channel], Array, list[Flag]]:
    flags = []
    assumed = options.unit or "uV"
    if (unstated := _unstated(channels, stored)) and not options.unit:
        start = stored.read(0, min(stored.n_samples, int(30 * stored.sfreq)))[unstated]
        typical_sd = float(np.median(np.nan_to_num(start).std(axis=1)))
        assumed = units.likeliest_unit(typical_sd)  # type: ignore[assignment]
        spelled = assumed.replace("u", "µ")
        text = f"The file gives no unit. Going by the signal's size, {spelled} was assumed."
        flags.append(note("unit-assumed", text, "Set the unit if that is wrong."))
    gains, converted, not_voltage = np.ones(len(channels)), list(channels), []
    for row, channel in enumerate(channels):
        is_brain, unit = channel.kind in ("eeg", "bipolar"), channel.unit
        if (is_brain and options.unit) or (units.is_blank(unit) and channel.kind in _VOLTAGE_KINDS):
            unit = assumed
        if gain := units.microvolts_per(unit):
            gains[row], converted[row] = gain, channel.changed(unit=units.MICROVOLTS)
        elif is_brain:
            not_voltage.append(f"{channel.name} ({unit})")
            converted[row] = channel.changed(marked_bad=True)
    if not_voltage:
        text = f"Marked as bad because the unit is not a voltage: {listed(not_voltage)}."
        flags.append(caution("not-a-voltage", text, "Set the unit if these are EEG."))
    return converted, gains, flags
