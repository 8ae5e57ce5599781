"""A margin must foretell how far another recording of the same process falls."""

import numpy as np
import pytest

from schizogui.analyses.result import Key
from schizogui.measures.signal.filters import band_pass
from schizogui.measures.signal.noise import power_law_noise
from schizogui.study.store.result_files import read_result, result_bytes
from tests.support import cleaning_of, in_memory, run_analysis


@pytest.mark.parametrize(
    "key",
    [
        Key("rhythms", "log_power", "theta"),
        Key("rhythms", "alpha_peak"),
        Key("irasa", "beta_lo"),
        Key("connectivity", "strength", "alpha", "global", "PLI", "average", "70"),
    ],
    ids=lambda key: key.feature,
)
def test_the_interval_holds_the_truth_and_is_not_idly_wide(rng, key):
    mixing, values, margins = rng.normal(size=(6, 6)), [], []
    for _ in range(30):
        sources = power_law_noise(rng, (6, 128 * 60), 1.0)
        alpha = band_pass(rng.normal(size=128 * 60), 128, 9, 11, 2)
        sources = sources / sources.std() + 3 * np.array([np.roll(alpha, n) for n in range(6)])
        recording = in_memory(10 * mixing @ sources, ("F3", "F4", "C3", "C4", "O1", "O2"))
        clean = cleaning_of(recording, bad_channels=False, bad_spans=False).clean
        result = read_result(result_bytes(run_analysis(key.analysis, clean)))
        values.append(result.features[key])
        margins.append(result.margins[key])
    assert (np.abs(values - np.mean(values)) < margins).mean() > 0.8
    assert np.median(margins) < 4 * np.std(values)
