"""From signals as stored to a recording with standard names, kinds, units and positions."""

import numpy as np

from ..base.arrays import Array
from ..base.flags import Flag, caution, note
from ..base.text import listed
from ..electrodes.channel import Channel
from . import units
from .annotations.events import Meanings
from .annotations.marking import with_marks
from .limits import check_size, without_absurd
from .naming import named_channels
from .recording import Header, ReadOptions, Recording, Stored, Unknown
from .reference import with_reference
from .start_time import is_real_day, unless_blank

_VOLTAGE_KINDS = ("eeg", "bipolar", "eog", "ecg", "emg")
_SAMPLE_S = 30


def standardise(
    stored: Stored, options: ReadOptions, meanings: Meanings | None = None
) -> Recording:
    check_size(len(stored.labels), stored.n_samples, stored.sfreq)
    channels, reference, flags = named_channels(stored, options)
    channels, gains, unit_flags = _in_microvolts(channels, stored, options)
    flags += unit_flags
    unknown: list[Unknown] = ["unit"] if _unstated(channels, stored) and not options.unit else []
    if unplaced := [c.name for c in channels if c.kind == "eeg" and c.position is None]:
        text = f"No position is known for {listed(unplaced, 4)}."
        remedy = "Name the electrodes, or choose a cap layout, to use them in maps and networks."
        flags.append(caution("unplaced-channels", text, remedy))
        unknown += ["names"] if not (options.channels or options.rename or options.layout) else []
    # An empty name leaves out a reference that the file does not hold, as it does any channel.
    if reference and options.rename.get(reference) != "":
        sample = _first_seconds(stored) * gains[:, None]
        channels, reference_flags = with_reference(channels, reference, sample)
        flags += reference_flags
    started = unless_blank(stored.started)
    header = Header(
        format=stored.format,
        sfreq=stored.sfreq,
        n_samples=stored.n_samples,
        channels=tuple(channels),
        breaks=tuple(at for at in stored.breaks if 0 < at < stored.n_samples),
        lowpass_hz=stored.lowpass_hz,
        unknown=tuple(unknown),
        flags=(*stored.flags, *flags),
        simulated=stored.simulated,
        recorded_on=started.date() if started and is_real_day(started.date()) else None,
    )
    header = with_marks(header, stored.marks, meanings or {})
    n_added = len(channels) - len(gains)

    def read(start: int, stop: int) -> Array:
        data = without_absurd(stored.read(start, min(stop, stored.n_samples)) * gains[:, None])
        return np.pad(data, ((0, n_added), (0, 0))) if n_added else data

    return Recording(
        header,
        read,
        stored.meg_info,
        stored.marks,
        gains.tolist(),
        started,
        resumed_s=stored.resumed_s,
    )


def _first_seconds(stored: Stored) -> Array:
    return without_absurd(stored.read(0, min(stored.n_samples, int(_SAMPLE_S * stored.sfreq))))


def _unstated(channels: list[Channel], stored: Stored) -> list[int]:
    brain = [row for row, channel in enumerate(channels) if channel.kind in ("eeg", "bipolar")]
    return [row for row in brain if units.is_blank(stored.units[row])]


def _in_microvolts(
    channels: list[Channel], stored: Stored, options: ReadOptions
) -> tuple[list[Channel], Array, list[Flag]]:
    flags = []
    assumed = options.unit or "uV"
    if (unstated := _unstated(channels, stored)) and not options.unit:
        start = _first_seconds(stored)[unstated]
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
