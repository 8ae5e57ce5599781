"""What every analysis must do. A new one is tested here as soon as it exists."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from schizogui.analyses.registry import analyses, describe_key, feature_of, is_noisy
from schizogui.analyses.settings import Settings
from schizogui.base.errors import NotApplicable
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.figures.charts.spec import Chart
from schizogui.figures.charts.vector import as_svg
from schizogui.figures.view import views_of
from schizogui.io.reading import read_recording
from schizogui.measures.signal.filters import band_pass
from schizogui.preprocess.settings import Corrections
from schizogui.stats.measures import summary_keys
from schizogui.study.store.result_files import read_result, result_bytes
from tests.support import cleaning_of, eeg, in_memory, run_analysis

pytestmark = pytest.mark.parametrize("name", analyses())


@cache
def result_of(name):
    return run_analysis(name, cleaning_of(in_memory(eeg())).clean)


def test_declares_what_it_yields(name):
    analysis, result = analyses()[name], result_of(name)
    assert np.isfinite(list(result.features.values())).mean() > 0.99
    for key in result.features:
        assert key.analysis == name
        assert analysis.features[key.feature].label in describe_key(key)
        assert key.band in ("", *analysis.bands)
    assert all(
        field.title and field.description for field in analysis.settings.model_fields.values()
    )


def test_channel_order_and_gain_change_nothing_but_absolute_power(name, rng):
    order = rng.permutation(19)
    recording = in_memory(64 * eeg()[order], [TEN_TWENTY[n] for n in order])
    other = run_analysis(name, cleaning_of(recording).clean)
    expected = {
        key: value + 2 * np.log10(64) * feature_of(key).is_absolute
        for key, value in result_of(name).features.items()
    }
    assert other.features == pytest.approx(expected, rel=1e-6, nan_ok=True)


def test_says_when_a_recording_is_too_short(name):
    with pytest.raises(NotApplicable, match="too short"):
        run_analysis(name, cleaning_of(in_memory(eeg(0, 15))).clean)


def test_every_view_draws_every_choice_from_a_stored_result(name):
    result = read_result(result_bytes(result_of(name)))
    for view in views_of(name):
        changes = [
            {control.name: option}
            for control in view.controls(result)
            for option in control.options
        ]
        for change in changes:
            assert all(figure.title for figure in view.draw(result, view.settled(result, change)))
        choices = view.settled(result, {})
        frames = (
            [view.motion.frame(result, choices, at) for at in view.motion.span_s(result)]
            if view.motion
            else []
        )
        for chart in (
            own for own in [*view.draw(result, choices), *frames] if isinstance(own, Chart)
        ):
            assert chart.is_map or (chart.x.label and chart.y.label)
            assert chart.as_table().rows
            assert b"<svg" in as_svg(chart)


def test_no_rejected_sample_is_read(name):
    spans = ((0, 40, False), (9, 11, True), (30, 30.5, True))
    spoiled = eeg(0, 40)
    spoiled[:, 9 * 128 : 11 * 128] *= 1000
    clean, other = (
        cleaning_of(in_memory(data), Corrections(spans=spans)).clean
        for data in (eeg(0, 40), spoiled)
    )
    other = replace(other, unreferenced=np.where(other.rejected, np.nan, other.unreferenced))
    expected, found = run_analysis(name, clean), run_analysis(name, other)
    assert np.isfinite(list(found.features.values())).mean() > 0.99
    assert found.features == pytest.approx(expected.features, rel=1e-3, abs=1e-4, nan_ok=True)
    assert 30 <= found.facts["used_s"] <= 37.5
    assert not any(start < 11 and stop > 9 for start, stop in found.facts["used"])


def test_an_artefact_in_a_real_minute_costs_only_its_own_time(name, shared, rng):
    recording = read_recording(shared / "cohorts/kyiv/Subject00_1.edf")
    rows = recording.header.rows("eeg")
    minute = recording.read(30 * 250, 90 * 250)[rows]
    moved = minute.copy()
    moved[:, 28 * 250 : 30 * 250] += 3000 * band_pass(
        rng.standard_normal((19, 500)), 250, None, 4, 2
    )

    def cleaned(data, spans=()):
        names = [recording.header.channels[row].name for row in rows]
        return cleaning_of(in_memory(data, names, 250), Corrections(spans=spans)).clean

    untouched, spoiled = cleaned(minute), cleaned(moved)
    lost = spoiled.timeline.seconds(spoiled.timeline.runs(spoiled.rejected))
    shortened = cleaned(minute, [(0, 60, False), *((*span, True) for span in lost)])
    assert 2 <= untouched.usable_s - spoiled.usable_s < 6
    before, after, with_less = (
        run_analysis(name, clean).features for clean in (untouched, spoiled, shortened)
    )
    for key, value in before.items():
        if key.location == "global" and np.isfinite(value):
            assert abs(after[key] - value) <= abs(with_less[key] - value) + 1e-3 * max(
                1, abs(value)
            )
            assert key.feature not in ("beta_lo", "beta_hi") or abs(after[key] - value) < 0.1


def test_has_a_measure_in_the_summary(name):
    assert summary_keys(list(result_of(name).features))


def test_what_is_said_to_stay_below_30_hz_ignores_fast_noise(name, rng):
    data = eeg(0, 30, 256)
    noise = band_pass(rng.standard_normal(data.shape), 256, 48, 68, 8)
    quiet, noisy = (
        run_analysis(
            name, cleaning_of(in_memory(signal, sfreq=256), mains="off", bad_spans=False).clean
        ).features
        for signal in (data, data + 2 * noise / noise.std())
    )
    slow = [key for key in quiet if Settings().highest_hz(key) <= 30 and key.location == "global"]
    slow = [key for key in slow if feature_of(key).family == "main" and not is_noisy(key)]
    assert {key: noisy[key] for key in slow} == pytest.approx(
        {key: quiet[key] for key in slow}, rel=0.02, abs=0.005
    )
    assert bool(slow) or name in ("connectivity", "fractal-dimension")
