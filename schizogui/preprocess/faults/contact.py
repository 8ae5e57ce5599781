"""Electrodes in poor contact. What they add shows at no neighbour, unlike anything from a brain."""

from collections.abc import Iterable

import numpy as np

from ...base.arrays import Array
from ..raw_signal import RawSignal
from .label_fit import fit_of_each
from .sample import LINKS_HZ, Sample, distances_between, is_reduced, live_rows, sample_of

LOOSE, OFF_SCALP = (
    "loose, with slow waves that no neighbour shares",
    "only noise, as if off the scalp",
)
_DRIFT_HZ, _RHYTHMS_HZ, _SLOWING_HZ = (0.5, 3.0), (4.0, 13.0), (1.0, 7.0)
_RIDGE = 0.02
# What the others do not explain of a channel: as a multiple of the usual, and as a share of it.
_LOOSE, _LOOSE_AMID_BLINKS = (20.0, 0.8), (60.0, 0.4)
_NOISE, _NOISE_IF_UNLIKE = (12.0, 0.7), (3.0, 0.4)
_UNLIKE = 0.15
_BETA_HZ, _NOISE_IN_BETA = (17.0, 30.0), 3.0
_NEIGHBOURS, _LOUDEST_SHARE = 4, 0.15
# Slowing has this many times the usual channel's slow power, and most of its own channel's power.
_SLOWING, _SLOW_SHARE = 4.0, 0.6
_FIELD_CORRELATION, _FIELD_SHARE = 0.5, 0.05


def poor_contacts(raw: RawSignal, sample: Sample, rows: list[int]) -> dict[int, str]:
    """The reason for each of these rows that is loose or off the scalp."""
    drift, rhythms = (_own_part(sample.covariance(rows, *hz)) for hz in (_DRIFT_HZ, _RHYTHMS_HZ))
    is_loose, is_noise = (drift > _LOOSE).all(axis=1), (rhythms > _NOISE).all(axis=1)
    if not is_reduced(links := sample.covariance(rows, *LINKS_HZ, even=True)):
        is_loose |= (drift > _LOOSE_AMID_BLINKS).all(axis=1)
        is_noise |= (rhythms > _NOISE_IF_UNLIKE).all(axis=1) & _is_unlike_neighbours(
            raw, links, rows
        )
    # A rhythm can keep to one electrode, as midline theta does. Noise is in every band.
    is_noise &= _own_part(sample.covariance(rows, *_BETA_HZ))[:, 0] > _NOISE_IN_BETA
    found = {rows[n]: LOOSE for n in np.flatnonzero(is_loose)}
    found |= {rows[n]: OFF_SCALP for n in np.flatnonzero(is_noise)}
    return {row: why for row, why in found.items() if not _has_slow_field(raw, sample, row)}


def with_slow_field(raw: RawSignal, suspects: Iterable[int]) -> set[int]:
    """Those of the rows whose large slow waves spread to their neighbours, and so are no fault."""
    rows = list(suspects)
    sample = sample_of(raw) if rows else None
    return {row for row in rows if sample and _has_slow_field(raw, sample, row)}


def _own_part(covariance: Array) -> Array:
    """As (channels, 2): what the others leave unexplained, over the usual and over the whole."""
    count, own = len(covariance), np.diag(covariance)
    precision = np.linalg.inv(covariance + np.diag(_RIDGE * own + 1e-300))
    # The others' weights must sum to 1, or they would predict a channel from the average.
    sums = precision.sum(axis=1)
    precision -= np.outer(sums, sums) / sums.sum()
    misses = precision / np.diag(precision)[:, None]
    left = ((misses @ covariance) * misses).sum(axis=1) + 1e-300
    whole = own / (1 - 1 / count) ** 2 + 1e-300
    return np.column_stack([left / np.median(left), left / whole])


def _is_unlike_neighbours(raw: RawSignal, covariance: Array, rows: list[int]) -> Array:
    positions = [raw.channels[row].position for row in rows]
    if None in positions:
        return np.zeros(len(rows), bool)
    fits = fit_of_each(covariance, np.array(positions))
    # With wrong labels, none is like its neighbours.
    return np.asarray(fits < _UNLIKE) & bool(np.median(fits) > 4 * _UNLIKE)


def _has_slow_field(raw: RawSignal, sample: Sample, row: int) -> bool:
    """Judged where the channel is loudest, since slowing may come and go."""
    others = [n for n in live_rows(raw, list(range(len(raw.channels)))) if n != row]
    if len(others) < _NEIGHBOURS:
        return False
    # The median is a reference that neither a fault nor a focus moves.
    usual = np.median(sample.spectra[others].real, 0) + 1j * np.median(
        sample.spectra[others].imag, 0
    )
    power = np.abs(sample.spectra[row] - usual) ** 2 * (sample.freqs >= _SLOWING_HZ[0])
    loudest = np.argsort(-power.sum(axis=1))[: max(3, round(_LOUDEST_SHARE * len(power)))]
    is_slow = (sample.freqs >= _SLOWING_HZ[0]) & (sample.freqs <= _SLOWING_HZ[1])
    slow = (sample.spectra[:, loudest] - usual[loudest])[..., is_slow].reshape(
        len(sample.spectra), -1
    )
    sizes, shared = (np.abs(slow) ** 2).sum(axis=1), (slow @ slow[row].conj()).real
    if sizes[row] < max(_SLOWING * np.median(sizes[others]), _SLOW_SHARE * power[loudest].sum()):
        return False
    follows = shared > np.maximum(
        _FIELD_CORRELATION * np.sqrt(sizes * sizes[row]), _FIELD_SHARE * sizes[row]
    )
    return bool(follows[_neighbours(raw, row, others)].sum() >= 2)


def _neighbours(raw: RawSignal, row: int, others: list[int]) -> list[int]:
    """Without a position, any may be one."""
    placed = [n for n in others if raw.channels[n].position]
    if not raw.channels[row].position:
        return others
    distances = distances_between(np.array([raw.channels[n].position for n in [row, *placed]]))
    return [placed[n] for n in np.argsort(distances[0, 1:])[:_NEIGHBOURS]]
