"""Each method's numbers on one simulated recording, pinned to the versions that gave them.

After raising a version, `python -m tests.pins` pins its numbers. It moves no other pin.
"""

import json
import tempfile
from pathlib import Path

import numpy as np

from schizogui.analyses.registry import analyses
from schizogui.analyses.screening import SCREEN
from schizogui.analyses.signatures import READING, present_versions
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.reading import read_recording
from schizogui.measures.signal.filters import band_pass
from schizogui.measures.spectral.spectra import welch
from schizogui.preprocess.registry import steps
from tests.abnormal import background, discharges, rhythmic_runs
from tests.abnormal.recordings import Signal
from tests.support import FIXTURES, cleaning_of, eeg, in_memory, run_analysis, write_edf

PINS = FIXTURES / "pins.json"
_MOST_NUMBERS = 12
CLEANINGS = {
    "default cleaning": {"ica": True},
    "cleaning without components": {"reference": "rest"},
    "cleaning by both kinds of ICA": {
        "ica": True,
        "components_by": "ica",
        "wavelet_ica": True,
        "reference": "csd",
    },
}
CASES = (READING, SCREEN, *CLEANINGS, *analyses())


def disturbed():
    """With something for every step to do."""
    rng, time = np.random.default_rng(0), np.arange(60 * 256) / 256
    data = eeg(0, 60, 256) + np.outer(np.linspace(0, 20, 19), np.sin(2 * np.pi * 50 * time))
    data += np.outer(np.linspace(1, 4, 19), np.sin(2 * np.pi * 16.7 * time))
    data += np.outer(np.linspace(-40, 40, 19), np.exp(-(((time % 0.83 - 0.4) / 0.015) ** 2)))
    data[7] += 8 * band_pass(rng.standard_normal(len(time)), 256, 20, 70, 4)
    data[15] = 12 * rng.standard_normal(len(time))
    data[:6, 2560:2816] += 300 * rng.standard_normal((6, 256))
    return in_memory(data, sfreq=256)


def measured(case):
    """The versions of the methods that a case runs, as text, and its numbers."""
    if case == READING:
        names, numbers = [READING], _of_reader()
    elif case == SCREEN:
        names, numbers = [SCREEN], _of_screen()
    elif case in CLEANINGS:
        cleaning = cleaning_of(disturbed(), **CLEANINGS[case])
        names, numbers = list(cleaning.methods), _of_cleaning(cleaning)
    else:
        names, numbers = [case], _of_analysis(case)
    return ", ".join(f"{name} {present_versions()[name]}" for name in names), numbers


def _of_screen():
    signal, numbers = Signal.simulated(), {}
    for module in (background, discharges, rhythmic_runs):
        kind = module.ABNORMALITIES[0]
        found = kind.add(signal, kind.sizes[0], np.random.default_rng(0)).screened()
        times = [time_s for finding in found.findings for time_s in finding.spans[0]]
        numbers[kind.title] = [found.rhythm.hz, found.rhythm.amplitude_uv, *times]
    return numbers


def _of_reader():
    with tempfile.TemporaryDirectory() as folder:
        labels = [f"EEG {site}-REF" for site in TEN_TWENTY]
        recording = read_recording(write_edf(Path(folder, "a.edf"), eeg() / 1e3, labels, unit="mV"))
        data = recording.read(0, recording.header.n_samples)
    positions = [channel.position for channel in recording.header.channels]
    return {"sd": data.std(axis=1).tolist(), "positions": np.ravel(positions[:4]).tolist()}


def _of_cleaning(cleaning):
    clean = cleaning.clean
    freqs, power = welch(clean.data(~clean.rejected), clean.sfreq)
    numbers = {
        f"power at {low}-{high} Hz": power[::3, (freqs >= low) & (freqs < high)]
        .sum(axis=1)
        .tolist()
        for low, high in ((0, 4), (4, 13), (13, 45), (45, 128))
    }
    numbers["removed"] = [clean.usable_s, *cleaning.bad_rows, len(cleaning.removed)]
    certainties = [cleaning.components[n].certainty for n in cleaning.removed]
    numbers["components"] = [len(cleaning.components), *certainties]
    return numbers


def _of_analysis(name):
    """On a signal that no step has changed, so that only its own version counts."""
    switches = [
        setting
        for step in steps().values()
        for setting, field in step.settings.model_fields.items()
        if field.annotation is bool
    ]
    untouched = dict.fromkeys(switches, False) | {"highpass_hz": None, "lowpass_hz": None}
    clean = cleaning_of(in_memory(eeg()), mains="off", **untouched).clean
    by_feature = {}
    for key, value in sorted(run_analysis(name, clean).features.items()):
        by_feature.setdefault(key.feature, []).extend([value] if np.isfinite(value) else [])
    return {
        feature: [*values[:: -(-len(values) // _MOST_NUMBERS)], np.abs(values).mean()]
        for feature, values in by_feature.items()
    }


if __name__ == "__main__":
    pins = json.loads(PINS.read_bytes()) if PINS.exists() else {}
    for case in CASES:
        versions, numbers = measured(case)
        rounded = {name: [float(f"{x:.7g}") for x in values] for name, values in numbers.items()}
        if pins.get(case, {}).get("versions") != versions:
            pins[case] = {"versions": versions, "numbers": rounded}
    lines = (f" {json.dumps(case)}: {json.dumps(pins[case])}" for case in CASES)
    PINS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
