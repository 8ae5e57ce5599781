"""The formats that MNE reads, each through the one right reader and with its traps handled."""

import importlib.util
import re
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ..companions import sibling
from ..recording import SIMULATED_MARK, Kind, Stored

_KINDS: dict[str, Kind] = {k: k for k in ("mag", "grad", "ref_meg", "eog", "ecg", "emg")}
_FROM_SI = {"mag": (1e15, "fT"), "ref_meg": (1e15, "fT"), "grad": (1e13, "fT/cm")}
_GAP = re.compile(r"boundary|new segment|^edge|^bad_acq_skip|^__?bad_boundary", re.IGNORECASE)


def from_mne(raw: Any, format_name: str) -> Stored:
    types = raw.get_channel_types()
    scales = [_FROM_SI.get(kind, (1e6, "uV")) for kind in types]
    scales = [
        scale if channel["unit"] > 0 and kind != "stim" else (1.0, "")
        for scale, channel, kind in zip(scales, raw.info["chs"], types, strict=True)
    ]
    gains = np.array([gain for gain, _ in scales])[:, None]
    stored = Stored(
        format=format_name,
        sfreq=float(raw.info["sfreq"]),
        n_samples=int(raw.n_times),
        labels=raw.ch_names,
        units=[unit for _, unit in scales],
        read=lambda start, stop: np.asarray(raw.get_data(start=start, stop=stop) * gains),
        # MNE calls a channel EEG whenever it knows no better, so that one type is not trusted.
        kinds={row: _KINDS.get(kind, "other") for row, kind in enumerate(types) if kind != "eeg"},
        bad_rows={raw.ch_names.index(name) for name in raw.info["bads"]},
    )
    for row, channel in enumerate(raw.info["chs"]):
        x, y, z = position = channel["loc"][:3]
        if np.isfinite(position).all() and position.any():
            stored.positions[row] = (float(x), float(y), float(z))
    _take_marks(stored, raw)
    if {"mag", "grad"} & set(types):
        stored.meg_info = raw.info.copy().anonymize()
        _turn_helmet_to_head(stored, raw.info["dev_head_t"])
    # A file that is cut short often opens and fails only here.
    if raw.n_times and stored.read(raw.n_times - 1, raw.n_times).shape[1] != 1:
        raise InputError("It is cut short: the header promises more samples than the file holds.")
    return stored


def _take_marks(stored: Stored, raw: Any) -> None:
    for mark in raw.annotations:
        start = round((mark["onset"] - raw.first_time) * stored.sfreq)
        stop = start + round(mark["duration"] * stored.sfreq)
        text = mark["description"].lower()
        # EEGLAB's boundary lasts as long as what was cut out, which is not in the file.
        is_span = text.startswith("bad") and "boundary" not in text and stop > start
        if is_span:
            stored.marked_spans.append((max(start, 0), min(stop, stored.n_samples)))
        if _GAP.search(text):
            stored.breaks += [start, stop] if is_span else [start]


def _turn_helmet_to_head(stored: Stored, device_to_head: Any) -> None:
    for row, position in stored.positions.items():
        if device_to_head is not None and stored.kinds.get(row) in ("mag", "grad"):
            x, y, z = mne.transforms.apply_trans(device_to_head, position)
            stored.positions[row] = (float(x), float(y), float(z))


def _needs(path: Path, *suffixes: str, why: str = "") -> None:
    if not any(sibling(path, suffix) for suffix in suffixes):
        raise InputError(
            f"Its companion file {path.stem}{suffixes[0]} is missing{why}. "
            "Put the two in one folder."
        )


def read_fif(path: Path) -> Stored:
    raw = mne.io.read_raw_fif(path, allow_maxshield="yes")
    if path.suffix.lower() != ".gz":
        _check_fif_ends(path)
    stored = from_mne(raw, "FIF")
    stored.digitised, stored.simulated = True, raw.info["description"] == SIMULATED_MARK
    if raw.info.get("maxshield"):
        stored.notes.append(
            "It was recorded with active shielding and has not been through MaxFilter, "
            "so the fields are distorted."
        )
    return stored


def _check_fif_ends(path: Path) -> None:
    """Follow the chain of tags: MNE reads a cut file as a shorter recording."""
    at, size, depth = 0, path.stat().st_size, 0
    with path.open("rb") as file:
        while 0 <= at <= size - 16:
            file.seek(at)
            kind, _, length, following = struct.unpack(">iiii", file.read(16))
            depth += {104: 1, 105: -1}.get(kind, 0)
            at = at + 16 + max(length, 0) if following == 0 else following if following > at else -1
    if depth > 0:
        raise InputError("It is cut short: the FIF file ends in mid-recording. Copy it again.")


def read_ctf(path: Path) -> Stored:
    raw = mne.io.read_raw_ctf(path, system_clock="truncate")
    stored = from_mne(raw, "CTF")
    trial = int(raw._raw_extras[0]["res4_nsamp"])
    clocks = [row for row, name in enumerate(raw.ch_names) if name.startswith("SCLK")]
    for join in range(trial, stored.n_samples, trial):
        # Continuous data is stored in trials too; the system clock tells the two apart.
        ticks = np.diff(raw.get_data(clocks[:1], join - 2, join + 1)[0]) if clocks else None
        if ticks is None or not np.isclose(ticks[1], ticks[0], rtol=0.5, atol=0):
            stored.breaks.append(join)
    return stored


def read_eeglab(path: Path) -> Stored:
    try:
        return from_mne(mne.io.read_raw_eeglab(path), "EEGLAB")
    except FileNotFoundError:
        _needs(path, ".fdt")
        raise
    except TypeError as error:
        if "trials" not in str(error):
            raise
    epochs = mne.read_epochs_eeglab(path)
    stored = from_mne(mne.io.RawArray(np.hstack(epochs.get_data()), epochs.info), "EEGLAB")
    stored.breaks = list(range(0, stored.n_samples, len(epochs.times)))
    stored.notes.append(f"It holds {len(epochs)} separate trials, shown end to end.")
    return stored


def read_gdf(path: Path) -> Stored:
    raw = mne.io.read_raw_gdf(path)
    stored = from_mne(raw, "GDF")
    # MNE takes a missing unit for volts and leaves the values as they are.
    unscaled = np.asarray(raw._raw_extras[0]["units"]) == 1
    unscaled &= np.array(stored.units) == "uV"
    in_microvolts, undo = stored.read, np.where(unscaled, 1e-6, 1)[:, None]
    stored.units = ["" if blank else u for blank, u in zip(unscaled, stored.units, strict=True)]

    def read(start: int, stop: int) -> Array:
        return np.asarray(in_microvolts(start, stop) * undo)

    stored.read = read
    return stored


def read_nihon_kohden(path: Path) -> Stored:
    _needs(path, ".21e", why=", and without it left and right may be swapped")
    return from_mne(mne.io.read_raw_nihon(path), "Nihon Kohden")


def read_nicolet(path: Path) -> Stored:
    _needs(path, ".head")
    return from_mne(mne.io.read_raw_nicolet(path, ch_type="eeg"), "Nicolet")


def read_curry(path: Path) -> Stored:
    _needs(path, ".cdt.dpa", ".cdt.dpo", ".dap")
    try:
        return from_mne(mne.io.read_raw_curry(path), "Curry")
    except Exception as error:
        if "compressed" in str(error).lower():
            raise InputError(
                "It is in Curry's compressed format. Save it from Curry as Raw Float."
            ) from None
        raise


def read_ant(path: Path) -> Stored:
    if importlib.util.find_spec("antio") is None:
        raise InputError(
            "It is an ANT Neuro CNT file, whose reader is under the (L)GPL and so is optional. "
            "Install the 'ant' extra (pip install antio), or export it as BrainVision."
        )
    return from_mne(mne.io.read_raw_ant(path), "ANT Neuro CNT")


def _plain(reader: str, format_name: str) -> Callable[[Path], Stored]:
    return lambda path: from_mne(getattr(mne.io, reader)(path), format_name)


read_egi = _plain("read_raw_egi", "EGI")
read_mff = _plain("read_raw_egi", "EGI MFF")
read_kit = _plain("read_raw_kit", "KIT")
read_persyst = _plain("read_raw_persyst", "Persyst")
