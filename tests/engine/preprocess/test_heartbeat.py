from itertools import pairwise

import mne
import numpy as np
import pytest

from schizogui.analyses.cleaning import cleaning_result
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.figures.cleaning_figures import removed_table
from schizogui.figures.heart_figures import heart_charts
from schizogui.io.reading import read_recording
from schizogui.io.recording import ReadOptions, Stored
from schizogui.io.standardise import standardise
from schizogui.preprocess.heart import locked_shares
from schizogui.preprocess.settings import Corrections
from tests import heart_and_lines as made
from tests.heart_and_lines import band_powers, flagged
from tests.support import cleaning_of, eeg, in_memory

BRAIN, TIMES = eeg(0, 60), made.beat_times(60)
CHANNELS = in_memory(BRAIN).header.channels
ECG = made.train(TIMES, 7680, 128)
BEATING = BRAIN + 50 * np.outer(made.slope(CHANNELS), ECG)


def cleaned(data, labels=TEN_TWENTY, sfreq=128, corrections=None, **settings):
    recording = in_memory(data, labels, sfreq)
    return cleaning_of(recording, corrections, bad_channels=False, bad_spans=False, **settings)


def with_lead(data, lead):
    return cleaned(np.vstack([data, lead]), [*TEN_TWENTY, "ECG"])


def worst_share(cleaning):
    return max(own.max() for own in locked_shares(cleaning).values())


def assert_same_power(one, other, within=0.03):
    np.testing.assert_allclose(band_powers(one), band_powers(other), atol=within)


@pytest.mark.parametrize("gain", [1, -1, 1e-3, 1e3])
def test_beats_are_found_and_removed_without_a_lead(gain):
    cleaning = cleaned(gain * BEATING)
    np.testing.assert_allclose(cleaning.facts["beats_s"], TIMES, atol=0.012)
    assert cleaning.facts["heart_rate_bpm"] == pytest.approx(72, abs=0.5)
    assert flagged(cleaning, "heartbeat") == ["note"]
    assert worst_share(cleaning) < 0.05
    assert_same_power(cleaning, cleaned(gain * BRAIN))


@pytest.mark.parametrize(("sfreq", "seconds", "rate"), [(128, 30, 48), (500, 30, 115)])
def test_eight_channels_at_any_rate(sfreq, seconds, rate):
    rows = [0, 2, 6, 7, 9, 11, 14, 18]
    brain, names = eeg(2, seconds, sfreq)[rows], [TEN_TWENTY[row] for row in rows]
    ecg = made.train(made.beat_times(seconds, rate), brain.shape[1], sfreq)
    cleaning = cleaned(brain + 60 * np.outer(made.slope(CHANNELS)[rows], ecg), names, sfreq)
    assert cleaning.facts["heart_rate_bpm"] == pytest.approx(rate, abs=1)
    assert_same_power(cleaning, cleaned(brain, names, sfreq), 0.06)


def test_bipolar_channels():
    names = [f"{a}-{b}" for a, b in pairwise(TEN_TWENTY)]
    cleaning = cleaned(np.diff(BEATING, axis=0), names)
    assert cleaning.clean.kind == "bipolar"
    assert_same_power(cleaning, cleaned(np.diff(BRAIN, axis=0), names), 0.04)


def test_beats_keep_the_files_times_across_pieces_and_rejected_spans():
    blocks = ((3, 25, "eyes-closed"), (25, 33, "eyes-open"), (33, 60, "eyes-closed"))
    corrections = Corrections(blocks=blocks, spans=((40, 43, True),))
    cleaning = cleaned(BEATING, corrections=corrections)
    beats_s = np.array(cleaning.facts["beats_s"])
    assert len(cleaning.clean.timeline.pieces) == 2
    assert len(beats_s) >= 47
    assert abs(beats_s[:, None] - TIMES).min(axis=1).max() < 0.012
    assert cleaning.facts["heart_rate_bpm"] == pytest.approx(72, abs=1)
    assert_same_power(cleaning, cleaned(BRAIN, corrections=corrections), 0.04)


@pytest.mark.parametrize("polarity", [1, -1])
def test_a_lead_alone_gives_the_rate_and_changes_nothing(polarity, rng):
    cleaning = with_lead(BRAIN, polarity * 900 * ECG + 10 * rng.standard_normal(7680))
    assert cleaning.facts["heart_rate_bpm"] == pytest.approx(72, abs=0.5)
    assert not flagged(cleaning, "heartbeat")
    np.testing.assert_array_equal(cleaning.raw.data, cleaned(BRAIN).raw.data)


@pytest.mark.parametrize("noise", [0, 20])
def test_a_lead_without_beats_is_passed_over(noise, rng):
    lead = noise * rng.standard_normal(7680)
    assert with_lead(BEATING, lead).facts["beats_from"] == "signal itself"
    assert "heart_rate_bpm" not in with_lead(BRAIN, lead).facts
    assert locked_shares(with_lead(BRAIN, lead)) == {}


@pytest.mark.parametrize(
    ("waves", "per_minute", "place", "width_m"),
    [
        (made.SPIKE_AND_WAVE, 180, "Fz", 0.15),
        (made.SPIKE_AND_WAVE, 120, "Fz", 0.15),
        (made.SPIKE_AND_WAVE, 60, "T7", 0.07),
        (made.SHARP_WAVE, 60, "Fz", 0.15),
        (made.SHARP_WAVE, 70, "Fp1", 0.12),
        (made.SPIKE, 70, "T8", 0.06),
        (made.SPIKE, 70, "C3", 0.01),
        (made.BLINK, 45, "Fp1", 0.07),
    ],
)
def test_discharges_pops_and_blinks_that_keep_time_stay(waves, per_minute, place, width_m):
    course = made.train(made.beat_times(60, per_minute), 7680, 128, waves)
    cleaning = cleaned(BRAIN - 90 * np.outer(made.focus(CHANNELS, place, width_m), course))
    assert "heart_rate_bpm" not in cleaning.facts
    assert not flagged(cleaning, "heartbeat")
    assert cleaning.facts["lines_hz"] == []


@pytest.mark.parametrize(
    "how", [{"heartbeat": False}, {"corrections": Corrections(heartbeat="keep")}]
)
def test_one_that_is_left_gets_a_caution(how):
    cleaning = cleaned(BEATING, **how)
    assert flagged(cleaning, "heartbeat") == ["caution"]
    assert cleaning.raw.before_removals is None
    assert worst_share(cleaning) > 0.4
    assert dict(removed_table(cleaning_result(cleaning)).rows)["Heartbeat"] == "none"


def test_the_user_can_have_it_removed_under_a_preset_that_leaves_it():
    cleaning = cleaned(BEATING, corrections=Corrections(heartbeat="remove"), heartbeat=False)
    assert worst_share(cleaning) < 0.05
    result = cleaning_result(cleaning)
    assert dict(removed_table(result).rows)["Heartbeat"] == "72 a minute"
    assert heart_charts(result)[1].title == "Heart rate: 72 a minute"


def test_dither_moves_nothing_in_rank_deficient_data(rng):
    axes = np.linalg.svd(BEATING, full_matrices=False)[0][:, :9]
    data = axes @ axes.T @ BEATING
    dithered = cleaned(data + 0.01 * rng.standard_normal(data.shape))
    assert flagged(dithered, "heartbeat")
    assert_same_power(dithered, cleaned(data), 0.002)


@pytest.mark.parametrize("name", ["sub-035", "sub-044", "sub-101", "sub-122"])
def test_real_heartbeats(shared, name):
    recording = read_recording(next((shared / "cohorts/semmelweis").rglob(f"{name}*.edf")))
    assert worst_share(cleaning_of(recording, heartbeat=False)) > 0.4
    assert worst_share(cleaning_of(recording)) < 0.1


def test_beats_are_removed_from_magnetometers():
    names = [f"MEG {n:03}" for n in range(len(BRAIN))]

    def as_meg(data):
        stored = Stored("Test", 128, 7680, names, ["fT"] * len(names), lambda a, b: data[:, a:b])
        stored.kinds = dict.fromkeys(range(len(names)), "mag")
        stored.meg_info = mne.create_info(names, 128, "mag")
        return cleaning_of(standardise(stored, ReadOptions()), bad_channels=False, bad_spans=False)

    cleaning = as_meg(20 * BEATING)
    assert cleaning.clean.kind == "mag"
    assert cleaning.facts["heart_rate_bpm"] == pytest.approx(72, abs=0.5)
    assert_same_power(cleaning, as_meg(20 * BRAIN))
