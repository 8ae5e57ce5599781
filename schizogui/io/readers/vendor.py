"""The formats that MNE reads, each through the one right reader and with its traps handled."""

import importlib.util
import os
import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ...base.errors import InputError
from ...base.flags import Flag, caution, note
from ...electrodes.channel import Kind
from ..annotations.events import Mark
from ..annotations.vocabulary import decoded
from ..discovery.companions import as_spelled, is_litter, sibling
from ..discovery.fif_parts import fif_parts, outline_of
from ..faults import is_the_files_fault
from ..quiet import WITHOUT_PRINTS
from ..recording import SIMULATED_MARK, Stored
from ..start_time import mne_start
from .mirror import Reader, read_mirrored, read_with_companions

_KINDS: dict[str, Kind] = {k: k for k in ("mag", "grad", "ref_meg", "eog", "ecg", "emg")}
_FROM_SI = {"mag": (1e15, "fT"), "ref_meg": (1e15, "fT"), "grad": (1e13, "fT/cm")}
# GDF's table of event codes. The top bit marks an event's end.
_GDF_EVENTS = {
    0x0114: "eyes open",
    0x0115: "eyes closed",
    0x03FF: "rejected trial",
    0x0410: "awake",
    0x7FFE: "new segment",
    **dict.fromkeys((0x0103, 0x0104, 0x0105, 0x0106), "artefact"),
    **dict.fromkeys(range(0x0411, 0x0416), "sleep"),
}
_GDF_END = 0x8000
_CURRY_PARTS = {
    ".cdt": (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo", ".cdt.hpi"),
    ".dat": (".dap", ".rs3", ".cef", ".ceo"),
}
# The files of a CTF folder that are not named after it.
_CTF_NAMES = {name.lower(): name for name in ("BadChannels", "bad.segments", "MarkerFile.mrk")}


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
        marks=_marks(raw),
        started=mne_start(raw),
    )
    for row, channel in enumerate(raw.info["chs"]):
        x, y, z = position = channel["loc"][:3]
        if np.isfinite(position).all() and position.any():
            stored.positions[row] = (float(x), float(y), float(z))
    if {"mag", "grad"} & set(types):
        stored.meg_info = raw.info.copy().anonymize()
        _turn_helmet_to_head(stored, raw.info["dev_head_t"])
    # A file that is cut short often opens and fails only here.
    if raw.n_times and stored.read(raw.n_times - 1, raw.n_times).shape[1] != 1:
        raise InputError("It is cut short: the header promises more samples than the file holds.")
    return stored


def _marks(raw: Any) -> list[Mark]:
    return [
        Mark(
            float(mark["onset"] - raw.first_time),
            float(np.nan_to_num(mark["duration"])),
            str(mark["description"]),
            tuple(mark.get("ch_names", ())),
        )
        for mark in raw.annotations
        if np.isfinite(mark["onset"])
    ]


def _turn_helmet_to_head(stored: Stored, device_to_head: Any) -> None:
    for row, position in stored.positions.items():
        if device_to_head is not None and stored.kinds.get(row) in ("mag", "grad"):
            x, y, z = mne.transforms.apply_trans(device_to_head, position)
            stored.positions[row] = (float(x), float(y), float(z))


def _needs(path: Path, *suffixes: str, why: str = "") -> None:
    if not any(sibling(path, suffix) for suffix in suffixes):
        missing = f"{path.stem}{suffixes[0]} is missing{why}"
        raise InputError(f"Its companion file {missing}. Put the two in one folder.")


def read_fif(path: Path) -> Stored:
    flags = _check_fif_parts(path)
    try:
        raw = mne.io.read_raw_fif(path, allow_maxshield="yes")
        stored = from_mne(raw, "FIF")
    except ValueError as error:
        if "No raw data" not in str(error):
            raise
        raw = _fif_epochs(path)
        stored = _end_to_end(raw, "FIF")
    stored.digitised, stored.simulated = True, raw.info["description"] == SIMULATED_MARK
    stored.flags += flags
    if raw.info.get("maxshield"):
        text = (
            "It was recorded with active shielding and has not been through MaxFilter, "
            "so the fields are distorted."
        )
        stored.flags.append(caution("active-shielding", text))
    return stored


def _fif_epochs(path: Path) -> Any:
    try:
        return mne.read_epochs(path, proj=False)
    except ValueError as error:
        if "Could not find" not in str(error):
            raise
    raise InputError(
        "This FIF file holds neither a recording nor epochs, but perhaps an average, an ICA or a "
        "head model. Use the raw or -epo file."
    )


def _check_fif_parts(path: Path) -> list[Flag]:
    """MNE reads a cut file as a shorter recording, and a later part as a whole one."""
    outlines = [outline_of(part) for part in fif_parts(path)]
    if any(outline.is_cut for outline in outlines):
        raise InputError("It is cut short: the FIF file ends in mid-recording. Copy it again.")
    if (name := outlines[-1].next_name) and not os.access(path.parent / name, os.F_OK):
        raise InputError(
            "It was saved in several parts, and one is missing or has been renamed. "
            "Put them all in one folder, under the names that they were saved with."
        )
    text = "It is a later part of a recording that was saved in several. The start was not read."
    remedy = "Put all the parts in one folder."
    return [caution("length-mismatch", text, remedy)] if outlines[0].is_later_part else []


def _files_in(folder: Path) -> list[Path]:
    return sorted(child for child in folder.iterdir() if child.is_file() and not is_litter(child))


def _ctf_raw(path: Path) -> Any:
    """Its files must be named after the folder, which people rename."""
    read, files = partial(mne.io.read_raw_ctf, system_clock="truncate"), _files_in(path)
    stems = [file.stem for file in files if file.suffix.lower() == ".res4"]
    stem = stems[0] if len(stems) == 1 else path.stem
    wanted = {
        stem + file.suffix.lower()
        if file.stem.lower() == stem.lower()
        else _CTF_NAMES.get(file.name.lower(), file.name): file
        for file in files
    }
    if path.name == f"{stem}.ds" and all((path / name).exists() for name in wanted):
        return read(path)
    return read_mirrored(read, f"{stem}.ds", {f"{stem}.ds/{n}": f for n, f in wanted.items()})


def read_ctf(path: Path) -> Stored:
    raw = _ctf_raw(path)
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
        return from_mne(_eeglab_raw(path), "EEGLAB")
    except FileNotFoundError:
        _needs(path, ".fdt")
        raise
    except TypeError as error:
        if "trials" not in str(error):
            raise
    return _end_to_end(_with_own_fdt(mne.read_epochs_eeglab, path), "EEGLAB")


def _eeglab_raw(path: Path) -> Any:
    """After a renaming, the data file that the header names may be another person's."""
    with suppress(FileNotFoundError):
        raw = mne.io.read_raw_eeglab(path)
        if Path(raw.filenames[0]).stem == path.stem:
            return raw
    return _with_own_fdt(mne.io.read_raw_eeglab, path)


def _with_own_fdt(read: Reader, path: Path) -> Any:
    if data := sibling(path, ".fdt"):
        return read_mirrored(read, "own.set", {"own.set": path, "own.fdt": data})
    return read(path)


def _end_to_end(epochs: Any, format_name: str) -> Stored:
    if not len(epochs):
        raise InputError("It holds no signal: all its trials were dropped.")
    stored = from_mne(mne.io.RawArray(np.hstack(epochs.get_data()), epochs.info), format_name)
    stored.breaks = list(range(0, stored.n_samples, len(epochs.times)))
    trial_s, names = len(epochs.times) / stored.sfreq, {n: t for t, n in epochs.event_id.items()}
    codes = epochs.events[:, 2]
    stored.marks = [Mark(n * trial_s, trial_s, names[code]) for n, code in enumerate(codes)]
    text = f"It holds {len(epochs)} separate trials, shown end to end."
    stored.flags.append(note("trials", text))
    return stored


def read_gdf(path: Path) -> Stored:
    raw = mne.io.read_raw_gdf(path)
    stored = from_mne(raw, "GDF")
    # MNE takes a missing unit for volts and leaves the values as they are.
    unscaled = np.asarray(raw._raw_extras[0]["units"]) == 1
    unscaled &= np.array(stored.units) == "uV"
    in_microvolts, undo = stored.read, np.where(unscaled, 1e-6, 1)[:, None]
    stored.units = ["" if blank else u for blank, u in zip(unscaled, stored.units, strict=True)]

    stored.read = lambda start, stop: in_microvolts(start, stop) * undo
    stored.marks = [replace(mark, explanation=_gdf_meaning(mark.text)) for mark in stored.marks]
    return stored


def _gdf_meaning(text: str) -> str:
    code = int(text) if text.isdecimal() else 0
    meaning = _GDF_EVENTS.get(code & ~_GDF_END, "")
    return f"{meaning} end" if meaning and code & _GDF_END else meaning


def read_nihon_kohden(path: Path) -> Stored:
    _needs(path, ".21e", why=", and without it left and right may be swapped")
    raw = read_with_companions(mne.io.read_raw_nihon, path, path.suffix, ".21E", ".LOG", ".PNT")
    stored = from_mne(raw, "Nihon Kohden")
    if not sibling(path, ".log"):
        text = "The file of marks (.LOG) is missing, so the technician's marks cannot be seen."
        stored.flags.append(caution("markers-missing", text, "Put it beside the recording."))
    # MNE takes any log that is not UTF-8 for Latin-1, which garbles Japanese and Russian ones.
    if all(max(mark.text, default="") <= "\xff" for mark in stored.marks):
        texts = decoded([mark.text.encode("latin-1") for mark in stored.marks])
        stored.marks = [replace(m, text=t) for m, t in zip(stored.marks, texts, strict=True)]
    return stored


def read_nicolet(path: Path) -> Stored:
    _needs(path, ".head")
    read = partial(mne.io.read_raw_nicolet, ch_type="eeg")
    return from_mne(read_with_companions(read, path, ".data", ".head"), "Nicolet")


def read_curry(path: Path) -> Stored:
    _needs(path, ".cdt.dpa", ".cdt.dpo", ".dap")
    ending = path.suffix.lower()
    if ending == ".dat":
        _needs(path, ".rs3", why=", which names its channels")
    try:
        raw = read_with_companions(mne.io.read_raw_curry, path, ending, *_CURRY_PARTS[ending])
        return from_mne(raw, "Curry")
    except Exception as error:
        if is_the_files_fault(error) and "compressed" in str(error).lower():
            text = "It is in Curry's compressed format. Save it from Curry as Raw Float."
            raise InputError(text) from None
        raise


def read_ant(path: Path) -> Stored:
    if importlib.util.find_spec("antio") is None:
        raise InputError(
            "It is an ANT Neuro CNT file, whose reader is under the (L)GPL and so is optional. "
            "Install the 'ant' extra (pip install antio), or export it as BrainVision."
        )
    return from_mne(
        read_with_companions(mne.io.read_raw_ant, path, ".cnt", ".evt"), "ANT Neuro CNT"
    )


def read_mff(path: Path) -> Stored:
    with WITHOUT_PRINTS:
        if path.suffix == ".mff" and not any(map(is_litter, path.iterdir())):
            return from_mne(mne.io.read_raw_egi(path), "EGI MFF")
        # The reader takes macOS's ._signal1.bin for a signal, so it is shown no such file.
        files = {f"own.mff/{file.name}": file for file in _files_in(path)}
        return from_mne(read_mirrored(mne.io.read_raw_egi, "own.mff", files), "EGI MFF")


def read_egi(path: Path) -> Stored:
    stored = from_mne(mne.io.read_raw_egi(path), "EGI")
    if stored.started:
        # MNE takes this format's clock to be in the time zone of the computer that reads it.
        with suppress(OSError, OverflowError):
            stored.started = stored.started.replace(tzinfo=UTC).astimezone().replace(tzinfo=None)
    return stored


def read_kit(path: Path) -> Stored:
    return from_mne(mne.io.read_raw_kit(path), "KIT")


def read_persyst(path: Path) -> Stored:
    """A data file with the layout's own name wins over the one that it names: pairs get renamed."""
    line = re.search(r"(?im)^\s*file=(.*\w)", path.read_text(errors="surrogateescape"))
    name = Path(line[1]).name if line else ""
    if not name:
        raise InputError("It names no data file, so it is damaged or no Persyst layout.")
    named = path.with_name(name)
    data = sibling(path, ".dat") or as_spelled(path.with_name(name.rpartition("\\")[2]))
    if not data.is_file():
        _needs(path, ".dat")
    # It prints a date of birth that it cannot parse.
    with WITHOUT_PRINTS:
        if path.suffix == ".lay" and named == data:
            return from_mne(mne.io.read_raw_persyst(path), "Persyst")
        files = {"own.lay": path, name: data}
        return from_mne(read_mirrored(mne.io.read_raw_persyst, "own.lay", files), "Persyst")
