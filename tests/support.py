"""Recordings that tests write or hold in memory, and jobs that misbehave on purpose."""

import os
import time
import tracemalloc
from pathlib import Path

import edfio
import numpy as np

from schizogui.analyses.registry import analyses
from schizogui.analyses.result import Key
from schizogui.analyses.settings import Settings
from schizogui.analyses.table import FeatureTable, Row
from schizogui.base.errors import InputError
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.datasets.example import simulate
from schizogui.io.reading import read_recording
from schizogui.io.recording import SIMULATED_MARK, ReadOptions, Stored
from schizogui.io.standardise import standardise
from schizogui.people.finding import look_through
from schizogui.people.plan import Answers
from schizogui.preprocess.pipeline import clean_recording
from schizogui.preprocess.registry import CleaningSettings
from schizogui.preprocess.settings import Corrections, Harmonisation
from schizogui.study.running.steps import summarise_file
from schizogui.study.store import adding

SHARED = Path(__file__).resolve().parents[2] / "shared"
FIXTURES = Path(__file__).parent / "fixtures"
QUICK = {"cleaning": {"ica": False}, "analyses": ["rhythms"]}


def eeg(seed=0, seconds=30, sfreq=128):
    return simulate(seed, seed % 2 == 1, seconds, sfreq)


def write_edf(path, data=None, labels=TEN_TWENTY, sfreq=128, unit="uV", **header):
    data = eeg() if data is None else data
    signals = [
        edfio.EdfSignal(row, sfreq, label=label, physical_dimension=unit)
        for label, row in zip(labels, data, strict=False)
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf(signals, **header).write(path)
    return path


def write_cohort(folder, controls, patients):
    lines = ["participant_id\tgroup\tage"]
    for n in (*range(0, 2 * controls, 2), *range(1, 2 * patients, 2)):
        write_edf(folder / f"s{n:02}.edf", eeg(n, 40))
        lines.append(f"s{n:02}\t{'SZ' if n % 2 else 'HC'}\t{22 + n * 7 % 23}")
    (folder / "participants.tsv").write_text("\n".join(lines))
    return folder


def write_simulated_cohort(folder):
    """8 controls and 8 patients, whose headers say that they are simulated."""
    lines = ["participant_id\tgroup\tage"]
    for n in range(16):
        name, about = f"simulated-{n + 1:02}", edfio.Recording(additional=[SIMULATED_MARK])
        write_edf(folder / f"{name}.edf", eeg(n, 60), recording=about)
        lines.append(f"{name}\t{'SZ' if n % 2 else 'HC'}\t{22 + n * 7 % 23}")
    (folder / "participants.tsv").write_text("\n".join(lines))
    return folder


def patch(path, offset, content):
    whole = bytearray(path.read_bytes())
    whole[offset : offset + len(content)] = content
    path.write_bytes(whole)


def read_or_refused(path, **options):
    """A file gives as many samples as its header says, or a refusal of its reader's own.

    Either way, the memory taken is bounded by the file's size and not by what it claims.
    """
    tracemalloc.start()
    try:
        recording = read_recording(path, ReadOptions(**options))
        header = recording.header
        assert recording.read(0, header.n_samples).shape == (
            len(header.channels),
            header.n_samples,
        )
    except InputError as error:
        assert "its reader stopped" not in str(error), error.__context__  # noqa: PT017
    finally:
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 2**28


def in_memory(data, labels=TEN_TWENTY, sfreq=128, options=None, **more):
    stored = Stored(
        "Test",
        sfreq,
        data.shape[1],
        labels,
        ["uV"] * len(data),
        lambda a, b: data[:, a:b],
        **more,
    )
    return standardise(stored, options or ReadOptions())


def cleaning_of(recording, corrections=None, harmonisation=None, **settings):
    own = CleaningSettings(**{"ica": False} | settings)
    return clean_recording(
        recording, own, harmonisation or Harmonisation(), corrections or Corrections()
    )


def run_analysis(name, clean, **options):
    return analyses()[name].run(clean, Settings(options={name: options}).options[name])


def table_of(values, groups, **columns):
    """A feature table of made-up numbers. `columns` are Row fields, with one entry a subject."""
    keys = [Key("rhythms", "log_power", "delta", f"E{n}") for n in range(values.shape[1])]
    rows = [
        Row(f"s{n}", group, **{name: own[n] for name, own in columns.items()})
        for n, group in enumerate(groups)
    ]
    return FeatureTable.of(
        (row, dict(zip(keys, own, strict=True))) for row, own in zip(rows, values, strict=True)
    )


def fractional_noise(rng, hurst, count, length):
    """Exact fractional Gaussian noise, by circulant embedding."""
    k = np.arange(length + 1.0)
    return circulant(
        rng,
        0.5 * ((k + 1) ** (2 * hurst) - 2 * k ** (2 * hurst) + abs(k - 1) ** (2 * hurst)),
        count,
    )


def circulant(rng, covariance, count):
    ring = np.concatenate([covariance, covariance[-2:0:-1]])
    spectrum = np.sqrt(np.maximum(np.fft.rfft(ring).real, 0))
    return np.fft.irfft(np.fft.rfft(rng.standard_normal((count, len(ring)))) * spectrum)[
        :, : len(covariance) - 1
    ]


def unreliable_summary(path, *how):
    if "crash" in path.name:
        os.abort()
    if "hang" in path.name:
        time.sleep(600)
    return summarise_file(path, *how)


def fail_with(text):
    raise ValueError(text)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def add_to(study, *paths):
    """Add recordings and tables as a drop would, and return the plan."""
    plan = adding.propose(study.snapshot, look_through(paths), Answers()).plan
    adding.carry_out(study, plan)
    return plan


def assert_holds(saved, loaded):
    """Later versions may add fields, but lose none."""
    if isinstance(saved, dict):
        for name in saved.keys() - {"kind", "format"}:
            assert_holds(saved[name], loaded[name])
    elif isinstance(saved, list):
        for saved_item, loaded_item in zip(saved, loaded, strict=True):
            assert_holds(saved_item, loaded_item)
    else:
        assert loaded == saved


def three_families(rng, effects, count=40, **columns):
    keys = [Key("rhythms", "log_power", band) for band in ("delta", "theta")]
    for feature in ("log_power", "log_absolute_power"):
        keys += [Key("rhythms", feature, "theta", place) for place in ("O1", "O2")]
    values = rng.normal(size=(count, 6)) + np.outer(np.arange(count) % 2, np.repeat(effects, 2))
    return FeatureTable(table_of(values, ("HC", "SZ") * (count // 2), **columns).rows, keys, values)
