"""A wrong rate, coarse steps, and one session in two files."""

from pathlib import Path

import numpy as np
import pytest

from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.landmarks import same_sessions
from schizogui.io.reading import read_recording
from schizogui.io.recording_summary import summarise
from schizogui.measures.signal.filters import band_pass, resample
from tests import faults
from tests.support import eeg, in_memory


def summary_of(data, labels=TEN_TWENTY, sfreq=250):
    return summarise(in_memory(data, labels, sfreq), Path(__file__))


def said(summary):
    return " ".join(f.text for f in summary.flags if f.code in ("rate-in-doubt", "coarse-steps"))


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("stated", [125, 256, 500])
def test_the_mains_gives_a_wrong_rate_away(rng, mains_hz, stated):
    data = faults.with_line(rng, eeg(0, 40, 250), 250, mains_hz)
    assert said(summary_of(data)) == ""
    assert f"probably 250 Hz, not the stated {stated} Hz" in said(summary_of(data, sfreq=stated))


@pytest.mark.parametrize(("sfreq", "hz"), [(250, 25), (250, 100), (200, 40), (100, 60)])
def test_another_line_beside_a_usual_alpha_is_no_wrong_rate(rng, sfreq, hz):
    assert said(summary_of(faults.with_line(rng, eeg(0, 40, sfreq), sfreq, hz), sfreq=sfreq)) == ""


@pytest.mark.parametrize("hz", [16.7, 50])
def test_a_slow_background_is_no_wrong_rate(rng, hz):
    slowed = faults.with_line(rng, eeg(0, 20, 600), 200, hz)
    assert said(summary_of(slowed, sfreq=200)) == ""


def test_coarse_steps_are_found_in_the_samples_under_any_reference(rng):
    data = eeg(0, 30, 250)
    assert said(summary_of(faults.in_steps(data, 0.5))) == ""
    coarse = faults.in_steps(data, 12) + 0.01 * rng.standard_normal(data.shape)
    for signal in (coarse, coarse - coarse.mean(axis=0)):
        assert "steps of 12 µV" in said(summary_of(signal))


def test_a_session_is_known_in_any_form_and_others_are_not():
    data = eeg(0, 90, 250)
    copies = [
        summary_of(*faults.as_double_banana(resample(data, 250, 128), TEN_TWENTY), 128),
        summary_of((data - data.mean(axis=0))[::-1, 3333:11000] * 20, TEN_TWENTY[::-1]),
        summary_of(band_pass(data, 250, 1, 30, 4)[2:], TEN_TWENTY[2:]),
    ]
    others = [summary_of(eeg(seed, 90, 250)).landmarks for seed in (1, 2)]
    own = summary_of(data).landmarks
    for copy in copies:
        assert same_sessions((own, *others, copy.landmarks, ())) == [(0, 3)]
    halves = [summary_of(half).landmarks for half in np.hsplit(data, 2)]
    assert same_sessions(tuple(halves)) == []


def test_a_headset_without_those_sites_is_known_too():
    data, names = eeg(0, 90, 250)[:4], ["AF7", "AF8", "TP9", "TP10"]
    both = summary_of(data, names), summary_of(data[::-1, 2000:], names[::-1])
    assert same_sessions(tuple(summary.landmarks for summary in both)) == [(0, 1)]


def test_a_steady_pulse_does_not_make_two_people_one(rng):
    pulse = np.outer(rng.normal(0, 2000, 19), np.arange(22500) % 300 < 5)
    both = (summary_of(eeg(seed, 90, 250) + pulse).landmarks for seed in (0, 2))
    assert same_sessions(tuple(both)) == []


def test_of_the_real_signals_only_one_has_a_wrong_rate(shared):
    paths = sorted((shared / "signals").glob("*.edf"))
    found = {path.stem: said(summarise(read_recording(path), path)) for path in paths}
    assert found.pop("half-rate").startswith("Its rate is probably 250 Hz")
    assert not any(found.values())
