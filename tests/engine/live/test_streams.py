"""A real outlet in a second process, recorded by the command line."""

import csv
import json

import numpy as np
import pytest

import schizogui
from schizogui.io.reading import read_recording
from tests.other_readers import signals_and_marks
from tests.support import QUICK, eeg, wait_until, write_edf


@pytest.fixture
def played(tmp_path):
    return write_edf(tmp_path / "in/played.edf", eeg(0, 40))


def samples(path):
    recording = read_recording(path)
    return recording.read(0, recording.header.n_samples)


def wait_for_seconds(path, seconds):
    wait_until(lambda: path.exists() and int(path.read_bytes()[236:244] or 0) >= seconds)


def marks_so_far(path):
    """From a copy, since the recorder replaces the file whenever a sample passes its range."""
    copy = path.with_stem("so far")
    copy.write_bytes(path.read_bytes())
    return read_recording(copy).marks


def test_what_is_saved_is_what_was_sent(network, played, tmp_path):
    network.sender(played, "--speed", 5, "--marker", 5, "S 10")
    (entry,) = json.loads(network.cli("record", "--list", "--json").communicate()[0])
    assert (entry["name"], entry["n_channels"], entry["sfreq"]) == ("Amp", 19, 128)
    out = played.with_name("saved.edf")
    recorder = network.cli("record", "--stream", "Amp", "--seconds", 40, "--out", out)
    assert (recorder.communicate()[0].strip(), recorder.returncode) == (str(out), 0)
    data, onsets, texts = signals_and_marks(out)
    np.testing.assert_allclose(data, samples(played), atol=0.005)
    assert (list(texts), onsets) == (["S 10"], pytest.approx([5], abs=0.01))
    assert b"Zzyzx" not in out.read_bytes()
    (table,) = schizogui.analyze(out.parent, tmp_path / "study", settings=QUICK).files
    rows = list(csv.DictReader(table.read_text("utf-8").splitlines()))
    first, second = (
        [float(r["value"]) for r in rows if r["subject"] == own] for own in ("played", "saved")
    )
    assert second == pytest.approx(first, abs=2e-3)


def test_a_sender_that_is_killed_and_returns_leaves_a_marked_gap(network, played):
    sender, out = network.sender(played), played.with_name("saved.bdf")
    recorder = network.cli("record", "--stream", "serial-7", "--seconds", 120, "--out", out)
    wait_for_seconds(out, 2)
    sender.kill()
    sender.wait()
    network.sender(played)
    wait_until(lambda: marks_so_far(out))
    gap = marks_so_far(out)[0]
    wait_for_seconds(out, gap.start_s + gap.length_s + 2)
    recorder.terminate()
    assert "never arrived" in recorder.communicate()[1]
    header, data = read_recording(out).header, samples(out)
    (start, stop), sent = header.marked_spans[0], samples(played)
    assert {start, stop} <= set(header.breaks)
    assert stop - start > 128
    np.testing.assert_allclose(data[:, :start], sent[:, :start], atol=1e-3)
    np.testing.assert_allclose(data[:, stop : stop + 128], sent[:, :128], atol=1e-3)


def test_a_recorder_that_is_killed_leaves_a_file_that_opens(network, played):
    network.sender(played)
    out = played.with_name("saved.edf")
    recorder = network.cli("record", "--stream", "Amp", "--seconds", 60, "--out", out)
    wait_for_seconds(out, 3)
    recorder.kill()
    recorder.wait()
    data = samples(out)
    assert data.shape[1] >= 3 * 128
    np.testing.assert_allclose(data, samples(played)[:, : data.shape[1]], atol=0.25)
    assert {path.name for path in out.parent.iterdir()} == {"played.edf", "saved.edf"}


def test_a_sender_that_never_returns_fails_the_command_and_keeps_the_file(network, played):
    sender, out = network.sender(played, "--bare"), played.with_name("saved.edf")
    recorder = network.cli("record", "--stream", "Amp", "--seconds", 8, "--out", out)
    wait_for_seconds(out, 1)
    sender.kill()
    assert "did not return" in recorder.communicate()[1]
    assert recorder.returncode == 1
    assert read_recording(out).header.unknown == ("unit", "names")


def test_with_no_stream_it_says_how_to_start_one(network, played):
    before = played.read_bytes()
    asked = ("record", "--stream", "Amp", "--seconds", 5, "--out")
    absent, taken = network.cli(*asked, played.with_name("a.edf")), network.cli(*asked, played)
    assert ("LSL connector" in absent.communicate()[1], absent.returncode) == (True, 2)
    assert ("never replaces" in taken.communicate()[1], taken.returncode) == (True, 2)
    assert ([own.name for own in played.parent.iterdir()], played.read_bytes()) == (
        [played.name],
        before,
    )
