"""Fill short holes in a signal by least-squares autoregression.

Janssen, Veldhuis and Vries 1986, doi:10.1109/TASSP.1986.1164824.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...base.arrays import Array

_MOST_WINDOWS = 20_000
_WINDOWS_PER_WEIGHT = 5


def bridged(signal: Array, holes: Array, order: int) -> Array:
    """`signal` (samples,) with the likeliest values, by its own model, at the indices `holes`.

    The holes hold NaN, and lie at neither end. Other NaNs stay.
    """
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    is_known = np.isfinite(signal)
    known = np.flatnonzero(is_known)
    straight = np.interp(np.arange(len(signal)), known, signal[known])
    # The model is of the steps, so that no offset or drift pulls at the holes.
    taps = np.convolve(_whitening_filter(np.diff(signal), order), [1, -1])
    errors = np.convolve(straight, taps)[: len(signal)]
    rows = holes[:, None] + np.arange(len(taps))
    columns = np.broadcast_to(np.arange(len(holes))[:, None], rows.shape)
    weights = np.broadcast_to(taps, rows.shape)
    inside = (rows >= len(taps) - 1) & (rows < len(signal))
    shape = (len(signal), len(holes))
    effect = sparse.csc_array((weights[inside], (rows[inside], columns[inside])), shape)
    # Near the ends few errors bear on a hole, and the straight line stands.
    normal = effect.T @ effect + 1e-6 * sparse.eye_array(len(holes))
    filled = signal.copy()
    filled[holes] = straight[holes] - spsolve(normal.tocsc(), effect.T @ errors)
    return filled


def _whitening_filter(signal: Array, order: int) -> Array:
    """[1, -a1, ..., -ap], fitted on the runs without NaN. The order falls if they are few."""
    missing_so_far = np.cumsum(np.append(0, ~np.isfinite(signal)))
    while order:
        whole = np.flatnonzero(missing_so_far[order + 1 :] == missing_so_far[: -order - 1])
        if len(whole) >= _WINDOWS_PER_WEIGHT * order:
            windows = sliding_window_view(signal, order + 1)[
                whole[:: len(whole) // _MOST_WINDOWS + 1]
            ]
            past, present = np.ascontiguousarray(windows[:, -2::-1]), windows[:, -1]
            return np.append(1, -np.linalg.lstsq(past.T @ past, past.T @ present, rcond=1e-10)[0])
        order //= 2
    return np.ones(1)
