"""A cleaned recording as EDF or FIF. Nothing of the original header is carried over."""

import io
import json
import tempfile
from pathlib import Path

import numpy as np

from ..analyses.cleaning import CLEANING
from ..base.arrays import runs
from ..base.errors import InputError
from ..base.files import write_atomic
from ..io.recording import SIMULATED_MARK
from ..preprocess.clean import Clean
from ..preprocess.operators import eeg_info
from ..study.running.steps import cleaned
from ..study.store.coding import for_export
from .provenance import command, provenance

_TO_SI = {"µV": 1e-6, "µV/cm²": 1e-2, "fT": 1e-15, "fT/cm": 1e-13}


def write_cleaned(folder: Path, subject_id: str, path: Path, coded: bool = False) -> Path:
    snapshot = for_export(folder, coded)
    subject = snapshot.subjects[subject_id]
    if subject.summary is None:
        raise InputError(f"{subject.name}: {subject.problem or 'It has not been read yet.'}")
    snapshot.refuse_to_overwrite(path)
    if path.suffix.lower() not in (".edf", ".fif"):
        raise InputError(f"{path.name}: A cleaned recording is saved as .edf or .fif.")
    clean = cleaned(snapshot.task(subject, CLEANING)).clean
    mark = SIMULATED_MARK if subject.summary.header.simulated else "SchizoGUI_cleaned"
    write_atomic(path, _edf(clean, mark) if path.suffix.lower() == ".edf" else _fif(clean, mark))
    made_by = command(snapshot, "export", "--subject", subject.name, "--out", path.name)
    about = json.dumps(provenance(snapshot, [subject], made_by), indent=1)
    write_atomic(path.with_name(f"{path.name}.json"), about.encode())
    return path


def _annotations(clean: Clean, n_samples: int) -> list[tuple[float, float, str]]:
    """Onset, length and text for all that is rejected or padded, and for each join."""
    bad = np.pad(clean.rejected, (0, n_samples - len(clean.rejected)), constant_values=True)
    spans = [(a / clean.sfreq, (b - a) / clean.sfreq, "BAD") for a, b in runs(bad)]
    # As MNE marks a join.
    joins = [
        (start / clean.sfreq, 0.0, text)
        for start, _ in clean.timeline.pieces[1:]
        for text in ("BAD boundary", "EDGE boundary")
    ]
    return sorted(spans + joins)


def _edf(clean: Clean, mark: str) -> bytes:
    import edfio

    if clean.meg_info is not None or clean.sfreq % 1:
        raise InputError("EDF cannot hold MEG sensors or a fractional rate. Save it as FIF.")
    data = clean.data()
    # EDF holds whole seconds; the rest is marked as bad.
    data = np.pad(data, ((0, 0), (0, -data.shape[1] % int(clean.sfreq))))
    unit = clean.unit.replace("µ", "u").replace("²", "2")
    edges = {"HP": clean.highpass_hz, "LP": clean.lowpass_hz}
    prefiltering = " ".join(f"{kind}:{hz:g}Hz" for kind, hz in edges.items() if hz)
    signals = [
        edfio.EdfSignal(
            row,
            clean.sfreq,
            label=name.encode("ascii", "replace").decode()[:16],
            physical_dimension=unit,
            prefiltering=prefiltering,
        )
        for name, row in zip(clean.names, data, strict=True)
    ]
    marks = [edfio.EdfAnnotation(*mark) for mark in _annotations(clean, data.shape[1])]
    content = io.BytesIO()
    edf = edfio.Edf(signals, recording=edfio.Recording(additional=[mark]), annotations=marks)
    edf.write(content)
    return content.getvalue()


def _fif(clean: Clean, mark: str) -> bytes:
    import mne

    with mne.use_log_level("error"), tempfile.TemporaryDirectory() as folder:
        data = clean.data() * _TO_SI[clean.unit]
        if clean.meg_info is not None:
            sensors = mne.pick_info(clean.meg_info, range(len(data)))
            info = mne.create_info(sensors["ch_names"], clean.sfreq, clean.kind)
            info["dev_head_t"] = sensors["dev_head_t"]
            for written, source in zip(info["chs"], sensors["chs"], strict=True):
                written.update(loc=source["loc"], coil_type=source["coil_type"])
        elif all(channel.position for channel in clean.channels):
            info = eeg_info(clean.channels, clean.sfreq)
        else:
            info = mne.create_info(clean.names, clean.sfreq, "eeg")
        info["description"] = mark
        # MNE has no public way to state a filter without applying it.
        with info._unlock():
            info["highpass"] = clean.highpass_hz or 0.0
            info["lowpass"] = min(clean.lowpass_hz or np.inf, clean.nyquist_hz)
        raw = mne.io.RawArray(data, info)
        if clean.reference != "as-recorded":
            # With no channels, this changes nothing and records that it has its own reference.
            raw.set_eeg_reference([])
        for onset_s, length_s, text in _annotations(clean, data.shape[1]):
            raw.annotations.append(onset_s, length_s, text)
        raw.save(Path(folder, "clean_raw.fif"))
        return Path(folder, "clean_raw.fif").read_bytes()
