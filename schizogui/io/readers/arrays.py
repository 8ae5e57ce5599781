"""Bare arrays and MATLAB structures: find the signal, its axes, its rate and its names."""

import math
import re
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError, Unanswered
from ...base.flags import caution, note
from ...base.text import listed
from ...electrodes.labels import meaning_of
from .. import units
from ..limits import check_channels
from ..recording import ReadOptions, Stored
from ..timing.sample_table import RowMark, SampleTable, evenly_sampled
from .columns import Column, sort_columns
from .variables import load_variables

Variables = dict[str, Any]
_RATE = re.compile(r"fs|sf|sr|s_?freq|s_?rate|fsample|f_s|rate|hz|samp\w*(rate|freq\w*)\w*", re.I)
_NAMES = re.compile(
    r"labels?|(\w*_)?(ch|chan|channel|electrode)s?_?(names?|labels?)?|names?|clab", re.I
)
_TIMES = re.compile(r"t|times?|timestamps?|time_?\w*", re.IGNORECASE)
_UNIT = re.compile(r"\w*units?", re.IGNORECASE)
_USUAL_SIGNAL = re.compile(r"data|eeg|eeg_?data|signals?|raw|trial|x|f", re.IGNORECASE)
_EEGLAB_FIELDS = ("data", "srate", "nbchan", "pnts", "trials", "xmin", "chanlocs", "event")
_SHORTEST = 100


class VariableUnknown(Unanswered):
    """The file has several arrays that could be the signal."""

    def __init__(self, fault: str, choices: list[str]) -> None:
        super().__init__(fault, choices)
        self.fault, self.choices = fault, choices

    def __str__(self) -> str:
        return f"{self.fault}. Choose from {listed(self.choices, 12)} (--variable)."


def read_arrays(path: Path, options: ReadOptions) -> Stored:
    variables = load_variables(path)
    if _is_eeglab(variables) and options.variable is None:
        from .vendor import read_eeglab

        del variables
        return read_eeglab(path)
    candidates = signals_in(variables)
    name = _chosen(candidates, options.variable)
    sfreq = next(filter(None, map(_as_rate, _nearest(variables, name, _RATE))), None)
    lists = [labels for labels in map(_as_names, _nearest(variables, name, _NAMES)) if labels]
    counts = [len(labels) for labels in (*lists, options.channels or ()) if labels]
    signal = candidates[name]
    if isinstance(signal, dict):
        trials, names = [np.array(list(signal.values()), float)], list(signal)
    else:
        trials = _trials(signal, counts)
        names = next((labels for labels in lists if len(labels) == len(trials[0])), [])
    data = np.hstack(trials)
    check_channels(len(data))
    columns = [Column(names[n] if names else None, row) for n, row in enumerate(data)]
    columns += _clocks(variables, name, trials)
    format_name = "NumPy" if path.suffix.lower() in (".npy", ".npz") else "MATLAB"
    table = sort_columns(format_name, columns, options.sfreq or sfreq)
    table.stated_sfreq = sfreq or table.stated_sfreq
    stated = (stated for stated in _nearest(variables, name, _UNIT) if isinstance(stated, str))
    unit = next(filter(units.microvolts_per, stated), "")
    table.units = [stated or unit for stated in table.units]
    table.marks += _events(variables, name)
    _mark_trials(table, trials)
    if others := [candidate for candidate in candidates if candidate != name]:
        text = f"Its array {name} was read, not {listed(others)}."
        table.flags.append(note("other-arrays", text, "Choose the array if that is wrong."))
    return evenly_sampled(table, options.sfreq)


def signals_in(variables: Variables) -> dict[str, Any]:
    """What could be a signal, by name: an array, a list of trials, or one vector a site."""
    found: dict[str, Any] = {}
    vectors: dict[str, dict[str, Array]] = {}
    for name, value in variables.items():
        parent, _, field = name.rpartition(".")
        if _TIMES.fullmatch(field):
            continue
        if isinstance(value, list) and value and all(_is_long(item, 2) for item in value):
            found[name] = value if len(value) > 1 else value[0].squeeze()
        elif _is_long(value, 2) or _is_long(value, 3):
            found[name] = value.squeeze()
        elif _is_long(value, 1):
            vectors.setdefault(parent, {})[field] = value.squeeze()
    for parent, siblings in vectors.items():
        sites = [len(siblings[field]) for field in siblings if meaning_of(field).kind == "eeg"]
        if sites:
            found[parent or "sites"] = {f: v for f, v in siblings.items() if len(v) == max(sites)}
        elif not found and len(variables) == 1:
            found |= {field: values[None] for field, values in siblings.items()}
    return found


def _is_real(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "iuf"


def _is_long(value: Any, n_axes: int) -> bool:
    if not (_is_real(value) and value.size) or value.squeeze().ndim != n_axes:
        return False
    # Weights, covariances and positions are small or square.
    return bool(max(value.shape) >= max(_SHORTEST, 1 + min(value.squeeze().shape) * (n_axes > 1)))


def _is_eeglab(variables: Variables) -> bool:
    paths = {".".join(name.removeprefix("EEG.").split(".")[:1]) for name in variables}
    return paths >= set(_EEGLAB_FIELDS)


def _size(signal: Any) -> int:
    parts = signal.values() if isinstance(signal, dict) else signal
    return int(signal.size if isinstance(signal, np.ndarray) else sum(part.size for part in parts))


def _chosen(candidates: dict[str, Any], asked: str | None) -> str:
    if not candidates:
        raise InputError("It holds no array of channels and samples.")
    if asked in candidates:
        return str(asked)
    largest = max(map(_size, candidates.values()))
    rivals = [name for name, candidate in candidates.items() if _size(candidate) > largest / 20]
    usual = [name for name in rivals if _USUAL_SIGNAL.fullmatch(name.rpartition(".")[2])]
    if asked is None and (len(rivals) == 1 or len(usual) == 1):
        return (usual or rivals)[0]
    if asked:
        raise VariableUnknown(f"It has no array {asked}", list(candidates))
    raise VariableUnknown("It has several arrays that could be the signal", rivals)


def _nearest(variables: Variables, signal: str, pattern: re.Pattern[str]) -> list[Any]:
    """The variables with such a name, those in the signal's own structure first."""
    parent = signal.rpartition(".")[0]
    names = [name for name in variables if pattern.fullmatch(name.rpartition(".")[2])]
    names.sort(key=lambda name: (not name.startswith(f"{parent}."), name.count(".")))
    return [variables[name] for name in names]


def _as_rate(value: Any) -> float | None:
    if not isinstance(value, int | float | np.generic | np.ndarray):
        return None
    number = np.asarray(value).ravel()
    is_rate = number.dtype.kind in "iuf" and len(np.unique(number)) == 1 and number[0] > 0
    return float(number[0]) if is_rate else None


def _as_names(value: Any) -> list[str]:
    if isinstance(value, str):
        return re.split(r"[,;\s]+", value.strip()) if re.search(r"[,;\s]", value) else []
    is_texts = isinstance(value, list) and all(isinstance(item, str) for item in value)
    # Classes of trials are called labels too, and repeat.
    return [item.strip() for item in value] if is_texts and len(set(value)) > len(value) / 2 else []


def _trials(signal: Any, counts: list[int]) -> list[Array]:
    """Each as (channels, samples). `counts` are the lengths of the lists of names."""
    if isinstance(signal, list):
        trials = [_trials(trial.squeeze(), counts)[0] for trial in signal]
        if len({len(trial) for trial in trials}) > 1:
            raise InputError("Its trials differ in their channels. Save one recording a file.")
        return trials
    signal = np.asarray(signal, float)
    if signal.ndim == 2:
        is_tall = signal.shape[0] > signal.shape[1]
        is_named = signal.shape[0] in counts and signal.shape[1] not in counts
        return [signal.T if is_tall and not is_named else signal]
    signal = np.moveaxis(signal, _time_axis(signal), 2)
    named = [axis for axis in (0, 1) if signal.shape[axis] in counts]
    # Channels share much of their signal, and trials none.
    channels = named[0] if len(named) == 1 else max((0, 1), key=partial(_likeness, signal))
    return list(np.moveaxis(signal, channels, 1))


def _time_axis(signal: Array) -> int:
    """The longest, or of several long ones that along which the values change least."""
    corner = np.nan_to_num(signal[:200, :200, :200])
    long = [axis for axis in range(3) if signal.shape[axis] >= _SHORTEST]
    return min(long, key=lambda axis: float(np.abs(np.diff(corner, axis=axis)).mean()))


def _likeness(signal: Array, axis: int) -> float:
    members = np.moveaxis(np.diff(np.nan_to_num(signal[:20, :20, :1000])), axis, 0)
    members = members.reshape(len(members), -1)
    with np.errstate(invalid="ignore", divide="ignore"):
        correlation = np.nan_to_num(np.abs(np.corrcoef(members))) - np.eye(len(members))
    return float(np.median(correlation.max(axis=1)))


def _clocks(variables: Variables, signal: str, trials: list[Array]) -> list[Column]:
    n_samples, clocks = sum(trial.shape[1] for trial in trials), []
    for value in _nearest(variables, signal, _TIMES):
        parts = value if isinstance(value, list) else [value]
        if parts and all(map(_is_real, parts)):
            times = np.concatenate([part.ravel() for part in parts]).astype(float)
            times = np.tile(times, len(trials)) if len(times) < n_samples else times
            clocks += [Column("time", times)] if len(times) == n_samples else []
    return clocks[:1]


def _events(variables: Variables, signal: str) -> list[RowMark]:
    """EEGLAB's, in a structure that is not whole or has another name."""
    parent = signal.rpartition(".")[0]
    events = f"{parent}.event".lstrip(".")
    kinds, starts = variables.get(f"{events}.type"), variables.get(f"{events}.latency")
    if kinds is None or starts is None:
        return []
    starts = np.atleast_1d(np.array(starts, object))
    if not all(isinstance(at, Real) and math.isfinite(at) for at in starts):
        remedy = "Mend it, or export as EDF."
        raise InputError(f"One of its events has no number for a latency. {remedy}")
    pairs = zip(np.atleast_1d(np.array(kinds, object)), starts, strict=False)
    return [RowMark(max(round(at) - 1, 0), 0, str(kind).removesuffix(".0")) for kind, at in pairs]


def _mark_trials(table: SampleTable, trials: list[Array]) -> None:
    if len(trials) > 1:
        table.breaks += np.cumsum([trial.shape[1] for trial in trials]).tolist()
        n_channels = len(trials[0])
        text = f"It was read as {len(trials):,} trials of one person, with {n_channels} channels."
        table.flags.append(caution("trials", text, "If they are several people, save one a file."))
