"""What every analysis must do. A new one is tested here as soon as it exists."""

from functools import cache

import numpy as np
import pytest

from schizogui.analyses.registry import analyses, describe_key
from schizogui.analyses.result import Result
from schizogui.base.errors import NotApplicable
from schizogui.io.sites import TEN_TWENTY
from schizogui.report.charts.spec import Chart
from schizogui.report.charts.vector import as_svg
from schizogui.report.view import views_of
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


def test_channel_order_and_gain_change_nothing(name, rng):
    order = rng.permutation(19)
    recording = in_memory(64 * eeg()[order], [TEN_TWENTY[n] for n in order])
    other = run_analysis(name, cleaning_of(recording).clean)
    assert other.features == pytest.approx(result_of(name).features, rel=1e-6, nan_ok=True)


def test_says_when_a_recording_is_too_short(name):
    with pytest.raises(NotApplicable, match="too short"):
        run_analysis(name, cleaning_of(in_memory(eeg(0, 15))).clean)


def test_every_view_draws_every_choice_from_a_stored_result(name):
    result = Result.from_bytes(result_of(name).to_bytes())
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
