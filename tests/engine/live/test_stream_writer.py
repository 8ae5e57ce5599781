"""What is written, read back by other libraries."""

import errno
import os

import mne
import numpy as np
import pytest

from schizogui.base.errors import StorageError
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.figures.live_figures import contact_text, running_figures
from schizogui.io.annotations.events import Mark
from schizogui.io.reading import read_recording
from schizogui.io.recording import ReadOptions
from schizogui.live.live_quality import assess_live_quality
from schizogui.live.recorder import Recent
from schizogui.live.sample_clock import SampleRun
from schizogui.live.stream import StreamDescription
from schizogui.live.stream_writer import StreamWriter
from tests.faults import bridged, swapped
from tests.other_readers import signals_and_marks
from tests.support import eeg


def described(labels=TEN_TWENTY, unit="microvolts", **more):
    return StreamDescription(labels, [unit] * len(labels), 128, **more)


def taken(path, data, description=None, sfreq=128, **options):
    writer = StreamWriter(
        path, description or described(), sfreq, data[:, :64], ReadOptions(**options)
    )
    for part in np.array_split(data, 37, axis=1):
        writer.add(SampleRun(0, part))
    return writer


def samples(path):
    recording = read_recording(path)
    return recording.read(0, recording.header.n_samples)


@pytest.mark.parametrize(("ending", "step"), [("edf", 0.1), ("bdf", 0.001)])
@pytest.mark.parametrize(("unit", "per_uv"), [("microvolts", 1), ("V", 1e-6), ("mV", 1e-3)])
def test_offsets_and_late_jumps_are_neither_clipped_nor_rounded(
    tmp_path, rng, ending, step, unit, per_uv
):
    data = eeg(0, 10) + rng.uniform(-2e5, 2e5, (19, 1))
    data[:, :200] = data[:, :1] + 1e-3 * rng.normal(size=(19, 200))
    data[3, 900:] += 9000
    path = tmp_path / f"a.{ending}"
    writer = taken(path, data * per_uv, described(unit=unit))
    np.testing.assert_allclose(samples(path), data, atol=5 * step)
    assert writer.finish() == ([path], [])
    raw = mne.io.read_raw(path, verbose="error")
    np.testing.assert_allclose(1e6 * raw.get_data(), data, atol=step)


def test_what_sixteen_bits_cannot_hold_is_saved_in_twenty_four_too(tmp_path):
    data = eeg(0, 10) + np.linspace(0, 3e5, 1280)
    (_, finer), (flag,) = taken(tmp_path / "a.edf", data).finish()
    np.testing.assert_allclose(samples(finer), data, atol=0.02)
    assert finer.name in flag.text


def test_names_kinds_codes_and_marks_read_back(tmp_path):
    labels = ["EXG 1", "EXG 2", "Fp1", "Fp2", "Trigger", "Käfig"]
    data = eeg(0, 10)[:6, :1200]
    data[4] = np.repeat([0, 10, 0, 255], 300)
    data[1, 300:305] = np.nan
    path, rename = tmp_path / "a.edf", {"EXG 1": "O1", "EXG 2": "O2"}
    writer = taken(path, data, described(labels, "", kinds={3: "eog"}), rename=rename, unit="uV")
    texts = [f"Глаза закрыты {n}\x14" for n in range(300)]
    for text in texts:
        writer.mark(Mark(9, 0, text))
    writer.note_clock(131.2)
    writer.finish()
    header = read_recording(path).header
    assert [own.kind for own in header.channels] == ["eeg"] * 3 + ["eog", "other", "other"]
    assert ([own.name for own in header.channels[:2]], header.unknown) == (["O1", "O2"], ())
    assert (header.marked_channels, header.marked_spans) == ({"O2": ((300, 305),)}, ((1200, 1280),))
    assert any("131.2" in flag.text and flag.code == "rate-mismatch" for flag in header.flags)
    signals, _, saved_texts = signals_and_marks(path)
    np.testing.assert_array_equal(signals[4][:1200], data[4])
    assert {own.strip() for own in saved_texts} > {own[:-1] for own in texts}


def test_a_fractional_rate_and_a_gap_keep_their_time(tmp_path):
    data = eeg(0, 10)
    writer = taken(tmp_path / "a.bdf", data, sfreq=83.3)
    writer.add(SampleRun(500, data))
    writer.finish()
    header = read_recording(writer.path).header
    assert (header.sfreq, header.marked_spans[0]) == (pytest.approx(83.3, rel=1e-5), (1280, 1780))
    np.testing.assert_allclose(samples(writer.path)[:, 1780:3060], data, atol=1e-3)


def test_after_a_full_disk_what_was_saved_opens(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    writer = taken(tmp_path / "a.bdf", eeg(0, 10))
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StorageError, match="disk is full"):
        writer.add(SampleRun(0, eeg(0, 10)))
    assert read_recording(writer.path).header.flags == ()
    np.testing.assert_allclose(samples(writer.path), eeg(0, 10), atol=0.03)


def assessed(data, marks=(), counted_to_s=0.0):
    recent = Recent(described(), 128, data, [], data.shape[1] / 128, list(marks))
    return assess_live_quality(recent, ReadOptions(), counted_to_s)


def test_live_quality_tells_flat_noisy_and_humming_electrodes(rng):
    data = eeg(0, 12)
    data[2], data[9] = 5.0, 200 * rng.normal(size=data.shape[1])
    data[17] += 100 * np.sin(2 * np.pi * 50 * np.arange(data.shape[1]) / 128)
    found = assessed(data)
    faults = {n: own for n, own in enumerate(found.contacts) if own != "good"}
    assert faults == {2: "flat", 9: "noisy", 17: "line noise"}
    assert assessed(0 * data).contacts == ["flat"] * 19


def test_the_live_check_names_bridges_and_swaps(rng):
    data = swapped(bridged(rng, eeg(0, 12), 128, [13, 14]), [3, 17])
    assert contact_text(assessed(data)) == "Swapped: F3 and O1. Bridged: P3 and Pz."
    shuffled = assessed(rng.permutation(eeg(0, 12)))
    assert contact_text(shuffled).startswith("The labels do not fit")
    assert [figure.title for figure in running_figures(shuffled)] == ["Spectrum"]


def test_live_alpha_is_the_share_of_known_tones(rng):
    alpha, beta = (np.sin(2 * np.pi * hz * np.arange(12 * 128) / 128) for hz in (10, 20))
    data = np.outer(np.linspace(-1, 1.3, 19), 40 * alpha + 20 * beta)
    data += rng.normal(size=data.shape)
    assert assessed(data).alpha["O2"] == pytest.approx(100 * 40**2 / (40**2 + 20**2), abs=1)


def test_only_new_clean_seconds_with_closed_eyes_are_counted(rng):
    data, closed = eeg(0, 12), Mark(0, 0, "Eyes closed")
    assert 10 < assessed(data, [closed]).new_clean_s <= 11.5
    assert assessed(data, [closed], counted_to_s=9).new_clean_s <= 2.5
    assert assessed(data, [closed, Mark(5, 0, "Eyes open")]).new_clean_s <= 4
    data[:, 512:768] += 600 * rng.normal(size=(19, 256))
    assert assessed(data, [closed]).new_clean_s <= 9.5
