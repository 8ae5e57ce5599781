"""Which seconds are analysed, and which are rejected."""

import numpy as np
import pytest
from scipy import signal

from schizogui.analyses.presets import preset
from schizogui.analyses.result import Key
from schizogui.analyses.settings import Settings
from schizogui.base.errors import NotApplicable
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.annotations.events import Mark
from schizogui.io.reading import read_recording
from schizogui.io.recording_summary import summarise
from schizogui.measures.signal.filters import band_pass
from schizogui.measures.signal.noise import power_law_noise
from schizogui.preprocess.faults.contact import LOOSE
from schizogui.preprocess.part import choose_part
from schizogui.preprocess.registry import CleaningSettings
from schizogui.preprocess.settings import Corrections, Harmonisation
from schizogui.study.migrations.records import upgraded_settings
from tests.routine import real_sources, single_channel_artefacts
from tests.support import cleaning_of, eeg, in_memory, run_analysis, write_edf


def part_of(marks, blocks=(), **settings):
    marks = [Mark(start, length, text) for start, length, text in marks]
    header = in_memory(np.zeros((1, 2000 * 20)), ["O1"], 20, marks=marks).header
    return choose_part(header, CleaningSettings(**settings), Corrections(blocks=blocks))


def codes(holder):
    return [flag.code for flag in holder.flags]


def test_the_limit_counts_the_part_wherever_it_lies():
    marks = [(0, 0, "EO"), (900, 0, "EC"), (1303, 0, "EO"), (1500, 0, "EC")]
    assert part_of(marks).spans == [(902, 1302), (1502, 1702)]
    assert part_of(marks, part="eyes-open", longest_s=None).spans == [(0, 899), (1305, 1499)]
    everything = part_of(marks, **dict(preset("none").cleaning))
    assert (everything.spans, codes(everything)) == ([(0, 2000)], ["mixed-states"])


def test_unmarked_time_is_taken_for_rest_only_with_a_flag():
    assert codes(part_of([], longest_s=None)) == ["state-assumed"]
    part = part_of([(100, 20, "EO"), (300, 1700, "Sleep")])
    assert (part.spans, part.flags[0].severity) == ([(0, 99), (122, 299)], "caution")
    assert part_of([(500, 0, "EC")], longest_s=100).spans == [(502, 602)]


def test_a_recording_without_the_part_gets_no_number():
    with pytest.raises(NotApplicable, match=r"no eyes-closed rest.*eyes open.*--part"):
        part_of([(0, 0, "Eyes open")])


def test_the_users_blocks_lie_over_the_marks():
    blocks = [(100, 400, "eyes-closed"), (200, 300, "sleep"), (350, 400, None)]
    assert part_of([(0, 0, "EO")], blocks).spans == [(102, 199), (302, 349)]


def test_settings_saved_with_the_preset_none_still_take_everything():
    saved = preset("none").model_dump()
    del saved["cleaning"]["part"]
    saved = upgraded_settings(saved)
    assert Settings.parse(saved) == Settings().updated(saved) == preset("none")


@pytest.mark.parametrize("name", ["rhythms", "irasa", "connectivity", "dynamic"])
def test_short_blocks_are_pooled_and_what_lies_between_changes_nothing(name):
    marks = [Mark(at, 0, "EO" if at % 24 else "EC") for at in range(0, 96, 12)]
    data, results = eeg(0, 96), []
    for gain in (1, 50):
        changed = data * np.where(np.arange(96 * 128) // (12 * 128) % 2, gain, 1)
        clean = cleaning_of(in_memory(changed, marks=marks), bad_spans=False).clean
        results.append(run_analysis(name, clean))
    assert results[0].features == results[1].features
    assert 30 <= results[0].facts["used_s"] <= 38


def test_connectivity_takes_every_trial_unless_the_paper_does_not():
    clean = cleaning_of(
        in_memory(eeg(0, 70)), harmonisation=Harmonisation(length_s=30), bad_spans=False
    ).clean
    papers = preset("olejarczyk-2017").options["connectivity"].trials
    trials = [
        run_analysis("connectivity", clean, **own).facts["trials"]
        for own in ({}, {"trials": papers})
    ]
    assert trials == [7, 3]


@pytest.mark.parametrize("source", ["simulated", "kyiv/Subject02_1.edf", "kyiv/Subject07_1.edf"])
def test_an_artefact_on_one_channel_is_rejected(source, rng, request):
    data, sfreq, names = eeg(2, 60, 250), 250, TEN_TWENTY
    if source != "simulated":
        recording = read_recording(request.getfixturevalue("shared") / "cohorts" / source)
        data, names = (
            recording.read(0, 15000)[:19],
            [c.name for c in recording.header.channels[:19]],
        )
    before, time = cleaning_of(in_memory(data, names, sfreq)).clean, np.arange(15000) / sfreq - 33
    assert not before.rejected[33 * sfreq : 34 * sfreq].any()
    slopes = run_analysis("irasa", before).features
    row = names.index("C4")
    for kind, channel in single_channel_artefacts(data[row], time, sfreq, rng).items():
        spoiled = np.vstack([data[:row], channel, data[row + 1 :]])
        clean = cleaning_of(in_memory(spoiled, names, sfreq)).clean
        assert clean.rejected[round(33.1 * sfreq)], kind
        assert before.usable_s - clean.usable_s < 4, kind
        after = run_analysis("irasa", clean).features
        for key in (Key("irasa", slope, "", "C4") for slope in ("beta_lo", "beta_hi")):
            assert after[key] == pytest.approx(slopes[key], abs=0.2), kind


def test_untouched_recordings_lose_little(shared):
    for pattern in ("moscow/*/*.eea", "semmelweis/**/*.edf", "kyiv/*.edf"):
        files = sorted((shared / "cohorts").glob(pattern))[::5]
        lost = [cleaning_of(read_recording(file)).clean.rejected.mean() for file in files]
        assert np.mean(lost) < 0.08


def test_a_channel_that_keeps_popping_is_replaced_rather_than_costing_the_time():
    data = eeg(0, 60)
    for start in range(200, 7600, 400):
        data[10, start : start + 10] += 200
    for mends, why in ((True, LOOSE), (False, "often disturbed")):
        cleaning = cleaning_of(in_memory(data), mend_electrodes=mends)
        assert (cleaning.bad_channels, cleaning.clean.usable_s > 48) == ({"C4": why}, True)
        assert "faulty-electrode" not in [flag.code for flag in cleaning.flags]


def test_a_mark_on_one_channel_applies_to_that_channel():
    def cleaned(*mark):
        data, labels = np.vstack([eeg(), eeg(1)[0]]), [*TEN_TWENTY, "ECG"]
        return cleaning_of(in_memory(data, labels, marks=[Mark(*mark)]))

    plain = cleaned(0, 0, "note").clean.usable_s
    assert cleaned(5, 20, "BAD", ("ECG",)).clean.usable_s == plain
    replaced = cleaned(5, 20, "BAD", ("O1",))
    assert (replaced.bad_channels, replaced.clean.usable_s) == ({"O1": "marked in the file"}, plain)
    assert cleaned(5, 2, "BAD", ("O1",)).clean.rejected[640:896].all()


def test_too_little_clean_signal_gives_no_value():
    clean = cleaning_of(in_memory(eeg()), Corrections(spans=[(5, 18, True)])).clean
    with pytest.raises(NotApplicable, match="of clean signal") as refusal:
        run_analysis("irasa", clean)
    assert refusal.value.code == "too-short"


def test_a_slow_recording_gets_rhythms_and_is_told_why_it_has_no_irasa():
    for harmonisation in (Harmonisation(), Harmonisation(sfreq=128)):
        clean = cleaning_of(
            in_memory(eeg(0, 30, 64), sfreq=64), harmonisation=harmonisation, ica=True
        ).clean
        assert run_analysis("rhythms", clean).features
        with pytest.raises(NotApplicable, match="its rate of 64 Hz"):
            run_analysis("irasa", clean)


@pytest.mark.parametrize(
    ("sfreq", "order", "cutoff", "flagged"),
    [
        *[(256, 2, 35, True), (256, 1, 35, True), (128, 2, 35, True), (500, 4, 40, True)],
        *[(256, 2, 70, False), (256, 0, 0, False), (128, 0, 0, False)],
    ],
)
def test_a_gentle_low_pass_in_irasas_range_is_flagged(rng, sfreq, order, cutoff, flagged):
    data = power_law_noise(rng, (19, 60 * sfreq), 1.5)
    if order:
        data = signal.sosfilt(signal.butter(order, cutoff, fs=sfreq, output="sos"), data)
    clean = cleaning_of(in_memory(data, sfreq=sfreq), **dict(preset("none").cleaning)).clean
    assert ("low-pass-in-range" in codes(run_analysis("irasa", clean))) == flagged


def test_the_signal_points_out_open_eyes_and_drowsiness(shared, tmp_path, rng):
    closed, opened, labels, sfreq = real_sources(shared)
    theta = band_pass(rng.standard_normal(closed.shape), sfreq, 3, 7, 4)
    drowsy = closed - 0.9 * band_pass(closed, sfreq, 7, 14, 4) + 15 * theta / theta.std()
    path = write_edf(tmp_path / "a.edf", np.hstack([closed, opened, closed, drowsy]), labels, sfreq)
    hints = summarise(read_recording(path), path).hints
    assert [hint.state for hint in hints] == ["eyes-open", "sleep"]
    np.testing.assert_allclose([hint[:2] for hint in hints], [(60, 120), (180, 240)], atol=8)
