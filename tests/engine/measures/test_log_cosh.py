import numpy as np
import pytest

from schizogui.measures.signal.log_cosh import add_log_cosh


@pytest.mark.parametrize("largest", [0, 0.01, 1, 12, 500])
def test_tanh_and_log_cosh_are_numpys_to_single_precision(largest):
    values = np.linspace(-largest, largest, 4096, dtype=np.float32).reshape(2, -1)
    tanh, sums, exact = np.empty_like(values), np.zeros(2), values.astype(float)
    add_log_cosh(values, tanh, sums)
    assert tanh == pytest.approx(np.tanh(exact), abs=3e-7)
    assert sums / 2048 == pytest.approx(np.log(np.cosh(exact)).mean(axis=1), rel=2e-7, abs=1e-7)
