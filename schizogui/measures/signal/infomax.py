"""Extended Infomax ICA by the Picard method (Ablin et al. 2018, doi:10.1109/TSP.2018.2844203).

It starts where MNE with python-picard does, and works in single precision and in
blocks of samples that stay in the processor's cache.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array

# At 1e-4, where the fit happened to stop still moved a doubtful label by 0.05.
_TOLERANCE, _MOST_STEPS = 1e-5, 1000
# Single precision may leave no step that helps before the tolerance is met. This is MNE's own.
_AT_REST = 1e-4
_MEMORY, _HALVINGS, _LEAST_CURVATURE = 7, 10, 0.01
# Of the loss in single precision. Near the end, a good step gains less than this.
_ROUNDING = 1e-7
_BLOCK = 2048


class _Point(NamedTuple):
    """An unmixing matrix, with the mean of log cosh of each of its sources."""

    unmixing: Array
    log_cosh: Array

    def loss(self, signs: Array) -> float:
        """The negative log-likelihood of white data. A sign is -1 for a sub-Gaussian source."""
        log_determinant = np.linalg.slogdet(self.unmixing).logabsdet
        return float(signs @ self.log_cosh + (self.unmixing**2).sum() / 2 - log_determinant)


def extended_infomax(data: Array, n_components: int) -> tuple[Array, bool]:
    """Unmixing (components, channels) of (channels, samples), the largest component first; and
    whether the fit came to rest.
    """
    centred = data - data.mean(axis=1, keepdims=True)
    whitening = _whitening(centred, n_components)
    white = whitening @ centred
    rotation, has_converged = _picard(white)
    unmixing = rotation @ whitening
    source_variance = np.einsum("ij,jk,ik->i", unmixing, centred @ centred.T, unmixing)
    explained = (np.linalg.pinv(unmixing) ** 2).sum(axis=0) * source_variance
    return np.asarray(unmixing[np.argsort(-explained)]), has_converged


def _whitening(centred: Array, n_components: int) -> Array:
    variances, directions = np.linalg.eigh(centred @ centred.T / centred.shape[1])
    whitening = (directions / np.sqrt(np.abs(variances) + 1e-300)).T[::-1][:n_components]
    # A principal component's sign is free. MNE makes its largest sample positive.
    scores = whitening @ centred
    largest = scores[np.arange(n_components), np.abs(scores).argmax(axis=1)]
    return np.asarray(whitening * np.sign(largest)[:, None])


def _picard(white: Array) -> tuple[Array, bool]:
    size, sources = len(white), _Sources(white)
    left, _, right = np.linalg.svd(np.random.RandomState(0).normal(size=(size, size)))
    point, signs = sources.at(left @ right), np.zeros(size)
    # Earlier steps, each with the change in the gradient that it brought.
    memory: deque[tuple[Array, Array]] = deque(maxlen=_MEMORY)
    step = gradient = np.zeros((size, size))
    for _ in range(_MOST_STEPS):
        last_gradient, last_signs = gradient, signs
        gradient, curvature, signs = sources.derivatives(point.unmixing)
        if np.abs(gradient).max() < _TOLERANCE:
            break
        memory.append((step, gradient - last_gradient))
        if (signs != last_signs).any():
            memory.clear()
        moved = _descend(sources, point, signs, _direction(gradient, curvature, memory))
        if moved is None:
            memory.clear()
            moved = _descend(sources, point, signs, -gradient)
        if moved is None:
            break
        point, step = moved
    return point.unmixing, bool(np.abs(gradient).max() < _AT_REST)


def _descend(
    sources: "_Sources", point: _Point, signs: Array, step: Array
) -> tuple[_Point, Array] | None:
    """The first of the step and its halves that lowers the loss."""
    for _ in range(_HALVINGS):
        tried = sources.at(point.unmixing + step @ point.unmixing)
        if tried.loss(signs) < point.loss(signs) + _ROUNDING:
            return tried, step
        step = step / 2
    return None


def _direction(gradient: Array, curvature: Array, memory: deque[tuple[Array, Array]]) -> Array:
    """L-BFGS, starting from a Hessian that has a 2 × 2 block for each pair of sources."""
    direction, weights = gradient.copy(), []
    for step, change in reversed(memory):
        weights.append(np.vdot(step, direction) / np.vdot(step, change))
        direction -= weights[-1] * change
    least_eigenvalue = (curvature + curvature.T - np.hypot(curvature - curvature.T, 2)) / 2
    lift = np.maximum(_LEAST_CURVATURE - least_eigenvalue, 0)
    np.fill_diagonal(lift, 0)
    blocks = curvature + lift
    direction = (blocks.T * direction - direction.T) / (blocks * blocks.T - 1)
    for (step, change), weight in zip(memory, reversed(weights), strict=True):
        direction += (weight - np.vdot(change, direction) / np.vdot(step, change)) * step
    return np.asarray(-direction)


class _Sources:
    """Those of the point last tried, as (blocks, sources, samples). Zeros pad the last block."""

    def __init__(self, white: Array) -> None:
        size, self._n_samples = white.shape
        padded = np.pad(white.astype(np.float32), ((0, 0), (0, -self._n_samples % _BLOCK)))
        self._white = padded.reshape(size, -1, _BLOCK).swapaxes(0, 1).copy()
        self._values, self._tanh = np.empty_like(self._white), np.empty_like(self._white)

    def at(self, unmixing: Array) -> _Point:
        from .log_cosh import add_log_cosh

        single, total = unmixing.astype(np.float32), np.zeros(len(unmixing))
        for white, values, tanh in zip(self._white, self._values, self._tanh, strict=True):
            np.matmul(single, white, out=values)
            add_log_cosh(values, tanh, total)
        return _Point(unmixing, total / self._n_samples)

    def derivatives(self, unmixing: Array) -> tuple[Array, Array, Array]:
        """The relative gradient, the Hessian's entries, and the signs, at the point last tried."""
        size = len(unmixing)
        score, flattening, saturation = (
            np.zeros((size, size)),
            np.zeros((size, size)),
            np.zeros(size),
        )
        for values, tanh in zip(self._values, self._tanh, strict=True):
            tanh_squared = tanh * tanh
            score += tanh @ values.T
            flattening += tanh_squared @ (values * values).T
            saturation += tanh_squared.sum(axis=1)
        score, flattening, saturation = (
            total / self._n_samples for total in (score, flattening, saturation)
        )
        covariance = unmixing @ unmixing.T
        variances = np.diag(covariance)
        signs = np.where((1 - saturation) * variances >= np.diag(score), 1.0, -1.0)
        gradient = signs[:, None] * score + covariance - np.eye(size)
        curvature = signs[:, None] * (variances - flattening) + variances
        return gradient, curvature, signs
