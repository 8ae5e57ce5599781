"""The formats that MNE reads, each through the one right reader and with its traps handled."""

import importlib.util
import shutil
import struct
import tempfile
import weakref
from contextlib import suppress
from dataclasses import replace
from datetime import UTC
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ...base.errors import InputError
from ...base.flags import caution, note
from ...electrodes.channel import Kind
from ..annotations.events import Mark
from ..annotations.vocabulary import decoded
from ..discovery.companions import is_litter, sibling
from ..faults import is_the_files_fault
from ..quiet import WITHOUT_PRINTS
from ..recording import SIMULATED_MARK, Stored
from ..start_time import mne_start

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
    if path.suffix.lower() != ".gz":
        _check_fif_ends(path)
    try:
        raw = mne.io.read_raw_fif(path, allow_maxshield="yes")
        stored = from_mne(raw, "FIF")
    except ValueError as error:
        if "No raw data" not in str(error):
            raise
        raw = _fif_epochs(path)
        stored = _end_to_end(raw, "FIF")
    stored.digitised, stored.simulated = True, raw.info["description"] == SIMULATED_MARK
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
    return _end_to_end(mne.read_epochs_eeglab(path), "EEGLAB")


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
    stored = from_mne(mne.io.read_raw_nihon(path), "Nihon Kohden")
    # MNE takes any log that is not UTF-8 for Latin-1, which garbles Japanese and Russian ones.
    if all(max(mark.text, default="") <= "\xff" for mark in stored.marks):
        texts = decoded([mark.text.encode("latin-1") for mark in stored.marks])
        stored.marks = [replace(m, text=t) for m, t in zip(stored.marks, texts, strict=True)]
    return stored


def read_nicolet(path: Path) -> Stored:
    _needs(path, ".head")
    return from_mne(mne.io.read_raw_nicolet(path, ch_type="eeg"), "Nicolet")


def read_curry(path: Path) -> Stored:
    _needs(path, ".cdt.dpa", ".cdt.dpo", ".dap")
    try:
        return from_mne(mne.io.read_raw_curry(path), "Curry")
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
    return from_mne(mne.io.read_raw_ant(path), "ANT Neuro CNT")


def read_mff(path: Path) -> Stored:
    if not any(map(is_litter, path.iterdir())):
        with WITHOUT_PRINTS:
            return from_mne(mne.io.read_raw_egi(path), "EGI MFF")
    # The reader takes macOS's ._signal1.bin for a signal, so it is shown a folder without those.
    temporary = tempfile.TemporaryDirectory()
    mirror = Path(temporary.name, "recording.mff")
    mirror.mkdir()
    for part in (child for child in path.iterdir() if child.is_file() and not is_litter(child)):
        link = mirror / part.name
        with suppress(OSError):
            link.symlink_to(part.absolute())
        # Windows keeps links for administrators, and Wine only says that it made one.
        if not link.exists():
            shutil.copyfile(part, link)
    with WITHOUT_PRINTS:
        raw = mne.io.read_raw_egi(mirror)
    weakref.finalize(raw, temporary.cleanup)
    return from_mne(raw, "EGI MFF")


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
    # It prints a date of birth that it cannot parse.
    with WITHOUT_PRINTS:
        return from_mne(mne.io.read_raw_persyst(path), "Persyst")
