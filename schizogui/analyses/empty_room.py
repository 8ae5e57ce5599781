"""The sensors' noise with no one in the helmet, processed as the recording was."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError, NotApplicable
from ..base.flags import Flag, caution
from ..io.reading import read_recording
from ..io.recording import Recording
from ..preprocess.clean import Clean
from ..preprocess.projectors import fitted_field, patterns_of, project
from ..preprocess.raw_signal import RawSignal, compensation_to, read_raw_signal
from ..preprocess.settings import Corrections

_NOISE_S = 120
# Filters whose edges are within this factor count as the same.
_SAME_EDGE = 1.2
# A pattern with less than this share of its size outside the recording's is one of them.
_SAME_PATTERN = 0.05
_REMEDY = "Process the empty room as the recording was processed, or do without it."


def room_noise(clean: Clean) -> tuple[Array, list[Flag]]:
    """The covariance, and a caution for each difference in processing that cannot be undone."""
    room = _read(clean)
    rows = {channel.name: row for row, channel in enumerate(room.channels)}
    if missing := [name for name in clean.names if name not in rows]:
        raise InputError(f"The empty-room recording lacks the sensor {missing[0]}.")
    shared = [rows[name] for name in clean.names]
    low, high = _passband(clean, clean.meg_info)
    data = room.band(
        room.data[shared],
        low or None,
        high if high < clean.sfreq / 2 else None,
        clean.settings.filter_order,
    )
    # The recording's projectors, not the room's own: the inverse has only the former.
    patterns = patterns_of(clean.meg_info, len(shared), only_active=True)
    if patterns.size:
        project(data, patterns, list(range(len(shared))))
    if not data.any():
        raise InputError("The empty-room recording cannot be used. Its sensors are flat.")
    lost = patterns_of(room.meg_info, len(rows), only_active=True)[shared]
    differences = [
        _maxfilter_difference(clean.meg_info, room.meg_info),
        _projector_difference(patterns, lost),
        _compensation_difference(clean.meg_info, room.meg_info),
        _filter_difference((low, high), _passband(clean, room.meg_info)),
    ]
    effect = "Its noise is therefore not the recording's, and sources may be misplaced."
    return np.cov(data), [
        caution("empty-room-differs", f"{text} {effect}", _REMEDY) for text in differences if text
    ]


def _read(clean: Clean) -> RawSignal:
    settings = clean.settings.changed(
        longest_s=_NOISE_S, sensors=clean.kind, part="everything", compensation=False
    )
    try:
        recorded = read_recording(Path(clean.anatomy.empty_room or ""))
        recorded = _at_grade(recorded, clean.meg_info.compensation_grade or 0)
        keeps_padding = not settings.bad_spans
        return read_raw_signal(recorded, settings, Corrections(), clean.sfreq, keeps_padding)
    except (InputError, NotApplicable) as error:
        raise InputError(f"The empty-room recording cannot be used. {error}") from None


def _at_grade(room: Recording, grade: int) -> Recording:
    """With the recording's compensation, where the file holds the weights for it."""
    info = room.meg_info
    if info is None or not info["comps"] or info.compensation_grade == grade:
        return room
    matrix, info = compensation_to(grade, info)
    rows = room.header.rows("mag", "grad", "ref_meg")

    def read(start: int, stop: int) -> Array:
        samples = room.read(start, stop)
        samples[rows] = matrix[np.ix_(rows, rows)] @ samples[rows]
        return samples

    return replace(room, read=read, meg_info=info)


def _passband(clean: Clean, info: Any) -> tuple[float, float]:
    """What is left of a file's band after the study's filters and rate."""
    stated = min(info["lowpass"] or np.inf, info["sfreq"] / 2)
    high = min(stated, clean.lowpass_hz or np.inf, clean.sfreq / 2)
    return max(info["highpass"] or 0, clean.highpass_hz or 0), high


def _maxfilter_difference(ours: Any, room: Any) -> str:
    here, there = _maxfilter(ours), _maxfilter(room)
    return "" if here == there else f"The recording had {here}, and the empty room had {there}."


def _maxfilter(info: Any) -> str:
    for record in info["proc_history"]:
        done = record.get("max_info", {})
        if (spatial := done.get("sss_info", {})).get("in_order"):
            method = "tSSS" if done.get("max_st") else "SSS"
            return f"MaxFilter ({method}, orders {spatial['in_order']} and {spatial['out_order']})"
        if done.get("max_st"):
            return "MaxFilter (its temporal part only)"
    return "no MaxFilter"


def _projector_difference(ours: Array, lost: Array) -> str:
    """`lost` are the patterns that the empty room's file has been through already."""
    outside = lost - fitted_field(ours, list(range(len(ours)))) @ lost
    count = (np.linalg.norm(outside, axis=0) > _SAME_PATTERN * np.linalg.norm(lost, axis=0)).sum()
    text = (
        f"The empty room was saved with SSP projectors applied that the recording lacks ({count})."
    )
    return text if count else ""


def _compensation_difference(ours: Any, room: Any) -> str:
    here, there = ours.compensation_grade or 0, room.compensation_grade or 0
    text = (
        f"The recording has gradient compensation of order {here}, and the empty room of {there}."
    )
    return "" if here == there else text


def _filter_difference(ours: tuple[float, float], room: tuple[float, float]) -> str:
    """A wider band has been narrowed to the recording's, but a narrower one cannot be widened."""
    if room[0] <= _SAME_EDGE * ours[0] and _SAME_EDGE * room[1] >= ours[1]:
        return ""
    return (
        f"The empty room holds only {room[0]:.3g}–{room[1]:.3g} Hz, and the recording "
        f"{ours[0]:.3g}–{ours[1]:.3g} Hz."
    )
