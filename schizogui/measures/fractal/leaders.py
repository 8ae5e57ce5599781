"""Log-cumulants of wavelet p-leaders (doi:10.3389/fncir.2022.630621). Scale 1 is the finest."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pywt

from ...base.arrays import Array
from ..regression import slope_along_first

# Coefficients that db3 loses at each end; also the offset from a parent to its first child.
_BORDER = 2
_BLOCK_LEADERS = 6
# By scale, the mask of the leaders that count. None takes all.
Kept = Mapping[int, Array] | None


class Cumulants(NamedTuple):
    # c1 and c2, as (2, signals) and (2, signals, resamples).
    values: Array
    resampled: Array
    # False where the signal is too rough for this p, and needs more integration.
    regular: Array


def scale_hz(scale: int | Array, sfreq: float) -> Array:
    """The frequency that a wavelet scale stands for."""
    return np.asarray(0.75 * sfreq / 2.0**scale)


def leader_count(n_samples: int, scale: int) -> int:
    """How many leaders a signal gives at a scale, clear of its borders."""
    for _ in range(scale):
        n_samples = n_samples // 2 - _BORDER
    return n_samples - 2


def clear_leaders(usable: Array, scale: int) -> Array:
    """Which of a scale's leaders rest on `usable` samples alone.

    A leader covers three neighbouring coefficients, each over the middle of its wavelet.
    """
    width = 2**scale
    starts = np.arange(max(leader_count(len(usable), scale), 0)) * width + _BORDER * (width - 1)
    spoiled = np.append(0, np.cumsum(~usable))
    return np.asarray(spoiled[starts + 3 * width] == spoiled[starts])


def bridged(runs: Sequence[Array], gaps: Sequence[int]) -> tuple[Array, Array]:
    """Runs of (signals, samples) with `gaps` between them, and the mask of their own samples.

    A gap fades from one run's mirror image to the next's, so the wavelets' tails meet no edge.
    """
    parts, usable = [runs[0]], [np.ones(runs[0].shape[1], bool)]
    for (left, right), gap in zip(pairwise(runs), gaps, strict=True):
        ending = np.pad(left[:, -gap - 1 :], ((0, 0), (0, gap)), "reflect")[:, -gap:]
        opening = np.pad(right[:, : gap + 1], ((0, 0), (gap, 0)), "reflect")[:, :gap]
        angle = np.linspace(0, np.pi / 2, gap)
        parts += [ending * np.cos(angle) + opening * np.sin(angle), right]
        usable += [np.zeros(gap, bool), np.ones(right.shape[1], bool)]
    return np.hstack(parts), np.concatenate(usable)


def wavelet_details(data: Array, coarsest: int, gamma: float) -> list[Array]:
    """db3 coefficients of each row, clear of the borders, L1-normalised and integrated."""
    details, smooth = [], data
    for scale in range(1, coarsest + 1):
        inside = slice(_BORDER, smooth.shape[1] // 2)
        smooth, detail = (part[:, inside] for part in pywt.dwt(smooth, "db3", "zero"))
        details.append(detail * 2 ** (scale * (gamma - 0.5)))
    return details


def bootstrap_weights(
    n_samples: int, scales: Array, resamples: int, kept: Kept = None
) -> list[Array]:
    """For each scale, (leaders, resamples) weights that draw the same circular blocks of time."""
    counts = [int(kept[j].sum()) if kept else leader_count(n_samples, j) for j in scales]
    n_blocks = max(4, counts[-1] // _BLOCK_LEADERS)
    starts = np.random.default_rng(0).random((resamples, n_blocks))
    weights = []
    for count in counts:
        drawn = (starts[..., None] * count).astype(int) + np.arange(-(-count // n_blocks))
        rows = np.array([np.bincount(row.ravel() % count, minlength=count) for row in drawn])
        weights.append((rows / rows.sum(axis=1, keepdims=True)).T)
    return weights


def log_cumulants(
    details: Sequence[Array],
    scales: Array,
    p: float,
    gamma: float,
    weights: Sequence[Array],
    kept: Kept = None,
) -> Cumulants:
    """c1, with the integration taken off again, and c2 of each signal over `scales`."""
    logs, regular = _log_leaders(details, scales, scales, p, kept)
    diagram, resampled = [], []
    for values, weight in zip(logs, weights, strict=True):
        centred = values - values.mean(axis=1, keepdims=True)
        unbiased = values.shape[1] / (values.shape[1] - 1)
        shift = centred @ weight
        diagram.append([values.mean(axis=1), (centred**2).mean(axis=1) * unbiased])
        resampled.append(
            [diagram[-1][0][:, None] + shift, (centred**2 @ weight - shift**2) * unbiased]
        )
    estimates = slope_along_first(scales, np.array(diagram)) / np.log(2)
    draws = slope_along_first(scales, np.array(resampled)) / np.log(2)
    estimates[0] -= gamma
    # A few blocks understate the coarse scales' variance, so the draws are centred on the estimate.
    draws += (estimates - draws.mean(axis=2))[..., None]
    return Cumulants(estimates, draws, regular)


def log_scale_diagram(
    details: Sequence[Array], shown: Array, fitted: Array, p: float, kept: Kept = None
) -> Array:
    """Mean and variance of ln(leader), as (2, shown scales, signals)."""
    logs = _log_leaders(details, shown, fitted, p, kept)[0]
    return np.array([[v.mean(axis=1) for v in logs], [v.var(axis=1, ddof=1) for v in logs]])


def _log_leaders(
    details: Sequence[Array], scales: Array, fitted: Array, p: float, kept: Kept
) -> tuple[list[Array], Array]:
    finite = np.isfinite(p)
    join = np.add if finite else np.maximum
    logs, levels, below = [], [], None
    for scale, detail in enumerate(details, 1):
        total = np.square(detail) if p == 2 else np.abs(detail) ** (p if finite else 1)
        if scale in fitted:
            clear = total[:, np.pad(kept[scale], 1)] if kept else total
            levels.append(np.log2(clear.mean(axis=1) if finite else clear.max(axis=1)))
        if below is not None:
            children = below[:, _BORDER : _BORDER + 2 * total.shape[1]]
            pair = join(children[:, ::2], children[:, 1::2])
            pair *= 0.5 if finite else 1
            join(total, pair, out=total)
        below = total
        if scale in scales:
            leaders = join(join(total[:, :-2], total[:, 1:-1]), total[:, 2:])
            leaders = leaders[:, kept[scale]] if kept else leaders
            logs.append(np.log(leaders, dtype=float) / (p if finite else 1))
    eta = slope_along_first(fitted, np.array(levels))
    if finite:
        # The finest scale cuts each leader's sum short, by a known factor.
        positive = np.where(eta > 0, eta, np.inf)[:, None]
        for scale, values in zip(scales, logs, strict=True):
            values -= np.log((1 - 2 ** (-scale * positive)) / (1 - 2**-positive)) / p
    return logs, eta > 0
