import numpy as np
import pytest

from schizogui.analyses.cleaning import cleaning_result
from schizogui.figures.cleaning_figures import removed_table
from schizogui.io.reading import read_recording
from schizogui.measures.signal.filters import band_pass
from schizogui.measures.spectral.spectra import welch
from schizogui.preprocess.settings import Corrections
from tests import heart_and_lines as made
from tests.heart_and_lines import band_powers, flagged
from tests.support import cleaning_of, eeg, in_memory

BRAIN = eeg(0, 30)
CHANNELS = in_memory(BRAIN).header.channels
FIELD = np.random.default_rng(1).uniform(1, 8, 19)


def cleaned(data, corrections=None, **settings):
    return cleaning_of(
        in_memory(data), corrections, bad_channels=False, bad_spans=False, **settings
    )


def with_line(hz, field=FIELD, drift_hz=0.0):
    return BRAIN + np.outer(field, made.tone(hz, 3840, 128, drift_hz))


def assert_is_brain(cleaning, within=0.02):
    right = cleaned(BRAIN, cleaning.corrections)
    np.testing.assert_allclose(band_powers(cleaning), band_powers(right), atol=within)


@pytest.mark.parametrize("hz", [3.1, 6.3, 10.1, 16.7, 41.4])
@pytest.mark.parametrize("field", [FIELD, 10 * FIELD, 10 * np.eye(19)[7]])
def test_a_line_is_named_and_removed(hz, field):
    cleaning = cleaned(with_line(hz, field))
    assert cleaning.facts["lines_hz"] == [hz]
    assert flagged(cleaning, "narrow-line") == ["note"]
    # The brain's own part in step with the line cannot be told from it, even knowing the line.
    tone = made.tone(hz, 3840, 128)
    best = cleaned(BRAIN - np.outer(BRAIN @ tone / (tone @ tone), tone), narrow_lines=False)
    np.testing.assert_allclose(band_powers(cleaning), band_powers(best), atol=0.01)


def test_it_leaves_no_hole():
    freqs, right = welch(cleaned(BRAIN).clean.data(), 128, 4)
    after = welch(cleaned(with_line(16.7)).clean.data(), 128, 4)[1]
    near = abs(freqs - 16.7) < 1
    np.testing.assert_allclose(after.mean(0)[near], right.mean(0)[near], rtol=0.15)


def test_a_line_that_reaches_the_channels_out_of_step():
    angles = 2 * np.pi * 16.7 * np.arange(3840) / 128 + np.linspace(0, 2, 19)[:, None]
    assert_is_brain(cleaned(BRAIN + FIELD[:, None] * np.sin(angles)))


def test_a_drifting_line():
    cleaning = cleaned(with_line(21, drift_hz=0.15))
    assert cleaning.facts["lines_hz"] == pytest.approx([21], abs=0.2)
    assert_is_brain(cleaning)


def test_harmonics_and_aliases():
    comb = sum(made.tone(23 * n, 3840, 128) / n for n in (1, 2, 3, 4))
    cleaning = cleaned(BRAIN + 2 * np.outer(FIELD, comb))
    assert cleaning.facts["lines_hz"] == [23, 36, 46, 59]
    assert "36 Hz" in dict(removed_table(cleaning_result(cleaning)).rows)["Narrow lines"]
    assert_is_brain(cleaning)


def test_a_rejected_span_does_not_disturb_it(rng):
    data = with_line(16.7)
    data[:, 1300:1600] += 3000 * rng.standard_normal((19, 300))
    assert_is_brain(cleaned(data, Corrections(spans=((10, 13, True),))))


@pytest.mark.parametrize("seed", range(6))
def test_a_sharp_alpha_and_its_harmonic_are_no_lines(seed):
    noise = np.random.default_rng(seed).standard_normal(9000)
    alpha = band_pass(noise, 128, 9.8, 10.2, 1)[2000:5840]
    alpha /= alpha.std()
    data = BRAIN + 30 * np.outer(made.focus(CHANNELS, "O1"), alpha + 0.2 * alpha**2)
    assert cleaned(data).facts["lines_hz"] == []


@pytest.mark.parametrize("per_minute", [50, 72, 110])
def test_a_paced_hearts_comb_is_no_line(per_minute):
    ecg = made.train(made.beat_times(30, per_minute, sway=0), 3840, 128)
    cleaning = cleaned(BRAIN + 80 * np.outer(made.slope(CHANNELS), ecg))
    assert cleaning.facts["lines_hz"] == []
    assert flagged(cleaning, "heartbeat")


def test_when_off_it_cautions_and_changes_nothing():
    cleaning = cleaned(with_line(16.7), narrow_lines=False)
    assert cleaning.facts["lines_hz"] == [16.7]
    assert flagged(cleaning, "narrow-line") == ["caution"]
    assert cleaning.raw.before_removals is None
    assert dict(removed_table(cleaning_result(cleaning)).rows)["Narrow lines"] == "none"


@pytest.mark.parametrize("mains", ["auto", "off"])
def test_the_mains_is_left_to_its_own_step(mains):
    assert cleaned(with_line(50), mains=mains).facts["lines_hz"] == []


def test_a_railway_in_real_eeg(shared):
    right, railway = (
        cleaning_of(read_recording(shared / f"signals/{name}.edf"), bad_spans=False)
        for name in ("right", "railway")
    )
    assert (right.facts["lines_hz"], railway.facts["lines_hz"]) == ([], [16.7])
    np.testing.assert_allclose(band_powers(railway), band_powers(right), atol=0.01)
