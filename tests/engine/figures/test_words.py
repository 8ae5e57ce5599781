import numpy as np
import pytest

from schizogui.analyses.names import place_name
from schizogui.analyses.registry import describe_key
from schizogui.analyses.result import Key
from schizogui.base.text import duration
from schizogui.figures.units import value_text


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(19.96, "19.9 s"), (60, "60 s"), (119.7, "2 min"), (182, "3 min 2 s"), (7500, "2 h 5 min")],
)
def test_durations(seconds, text):
    assert duration(seconds) == text


@pytest.mark.parametrize(
    ("key", "stored", "margin", "text"),
    [
        (Key("rhythms", "log_power", "theta"), np.log10(0.1234), 0.1, "12%"),
        (Key("rhythms", "log_power", "theta"), np.log10(0.1234), 0.01, "12.3%"),
        (Key("rhythms", "log_absolute_power", "theta"), 2, np.nan, "100 µV²"),
        (Key("rhythms", "log_theta_alpha"), -1, np.nan, "0.10"),
        (Key("rhythms", "alpha_peak"), 10.2345, 0.001, "10.2 Hz"),
        (Key("irasa", "oscillatory", "delta"), -0.021, np.nan, "−2.1%"),
    ],
)
def test_values_have_units_and_no_idle_digits(key, stored, margin, text):
    assert value_text(key, stored, margin) == text


def test_places_and_noisy_measures_are_named():
    assert place_name("rostralanteriorcingulate-lh") == "left rostral anterior cingulate"
    assert (place_name("precuneus-rh"), place_name("Fp1-F7")) == ("right precuneus", "Fp1-F7")
    assert "noisy" in describe_key(Key("connectivity", "degree", "alpha", estimator="PLI"))
    assert "noisy" not in describe_key(Key("connectivity", "degree", "alpha", estimator="PLV"))
