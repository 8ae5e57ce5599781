"""Know one session in another montage, reference, format or length, by when its waves peak.

Only the times between peaks are kept. They hold no size, spectrum or other trait of a person.
"""

from base64 import b64decode, b64encode
from functools import lru_cache

import numpy as np
import scipy

from ..base.arrays import Array
from ..electrodes.nearest import rows_at_sites
from ..electrodes.sites import TEN_TWENTY
from ..measures.signal.filters import band_pass
from .recording import Header

# Differences, which no reference changes, and which the usual bipolar montages hold too.
_PAIRS = (("F3", "C3"), ("C4", "P4"), ("P3", "O1"), ("F8", "T8"), ("C3", "C4"), ("O1", "O2"))
_BAND_HZ = (5.0, 18.0)
# A landmark is the highest peak within this time on either side.
_APART_S, _TICK_S = 1.0, 0.016
_MOST_LANDMARKS = 1500
# So many intervals in a row make a key, which two sessions share once in about 10^12.
_KEY_LENGTH = 6
_FEWEST_SHARED, _LEAST_SHARE = 3, 0.01
# A heartbeat or a test signal peaks at much the same intervals in anyone.
_LEAST_SPREAD_TICKS = 15


class Landmarks:
    """Gathered a chunk at a time."""

    def __init__(self, header: Header) -> None:
        self._sfreq, self._done = header.sfreq, 0
        self._weights = _derivations(header) if header.sfreq > 2.5 * _BAND_HZ[1] else {}
        self._times: dict[int, list[float]] = {slot: [] for slot in self._weights}

    def add(self, chunk: Array) -> None:
        reach = round(_APART_S * self._sfreq)
        for slot, weights in self._weights.items():
            if len(self._times[slot]) < _MOST_LANDMARKS and chunk.shape[1] > 4 * reach:
                rows = np.flatnonzero(weights)
                signal = weights[rows] @ np.nan_to_num(chunk[rows], posinf=0, neginf=0)
                peaks = _peaks(np.abs(band_pass(signal, self._sfreq, *_BAND_HZ, 2)), reach)
                self._times[slot] += ((self._done + peaks) / self._sfreq).tolist()
        self._done += chunk.shape[1]

    def as_text(self) -> tuple[str, ...]:
        """For each derivation, one byte an interval."""
        texts = []
        for slot in range(len(_PAIRS) + 1):
            intervals = np.diff(self._times.get(slot, [])[:_MOST_LANDMARKS])
            ticks = np.clip((intervals - _APART_S) / _TICK_S, 0, 255).astype(np.uint8)
            texts.append(b64encode(ticks.tobytes()).decode())
        return tuple(texts)


def _derivations(header: Header) -> dict[int, Array]:
    """The weights that turn the channels into each of the pairs that they can give."""
    channels, sites = header.channels, list(TEN_TWENTY)
    holds = np.zeros((len(channels), len(sites)))
    for site, row in rows_at_sites(channels, TEN_TWENTY).items():
        holds[row, sites.index(site)] = channels[row].kind == "eeg"
    for row in header.rows("bipolar") if header.main_kind == "bipolar" else ():
        first, _, second = channels[row].name.partition("-")
        if first in sites and second in sites:
            holds[row, [sites.index(first), sites.index(second)]] = 1, -1
    found, solver = {}, np.linalg.pinv(holds)
    for slot, (first, second) in enumerate(_PAIRS):
        wanted = np.array([(site == first) - (site == second) for site in sites])
        if np.allclose(wanted @ solver @ holds, wanted):
            found[slot] = (wanted @ solver).round(9)
    # A headset or a helmet has few of those sites, or none.
    if len(found) < 2 and (rows := header.rows(header.main_kind)):
        ends = sorted(rows, key=lambda row: channels[row].name)[:2]
        found[len(_PAIRS)] = np.zeros(len(channels))
        found[len(_PAIRS)][ends] = (1, -1)[: len(ends)]
    return found


def _peaks(size: Array, reach: int) -> Array:
    """In samples. A parabola finds each between them, so that the rate does not matter."""
    before, at, after = size[:-2], size[1:-1], size[2:]
    crests = np.flatnonzero((at > before) & (at >= after))
    before, at, after = before[crests], at[crests], after[crests]
    shifts = (after - before) / (2 * ((at - before) + (at - after)))
    heights = np.zeros(len(size))
    heights[crests] = at + (after - before) * shifts / 4
    is_highest = heights == scipy.ndimage.maximum_filter1d(heights, 2 * reach + 1)
    return np.asarray((crests + shifts)[is_highest[crests]])


@lru_cache(4096)
def _keys(landmarks: tuple[str, ...]) -> Array:
    keys = [np.zeros(0, np.int64)]
    for slot, text in enumerate(landmarks):
        ticks = np.frombuffer(b64decode(text), np.uint8).astype(np.int64)
        if len(ticks) >= _KEY_LENGTH:
            runs = np.lib.stride_tricks.sliding_window_view(ticks, _KEY_LENGTH)
            # By the second longest and shortest, as one missed beat must not count as variety.
            spread = np.ptp(np.sort(runs)[:, 1:-1], axis=1)
            runs = runs[spread >= _LEAST_SPREAD_TICKS]
            keys.append(runs @ 256 ** np.arange(_KEY_LENGTH) * 8 + slot)
    return np.unique(np.concatenate(keys))


@lru_cache(4)
def same_sessions(recordings: tuple[tuple[str, ...], ...]) -> list[tuple[int, int]]:
    """Pairs of those that share signal, enough to link all of one session. It takes one sort."""
    keys = [_keys(landmarks) for landmarks in recordings]
    ordered = np.sort(np.concatenate([np.zeros(0, np.int64), *keys]))
    repeated = np.unique(ordered[1:][ordered[1:] == ordered[:-1]])
    # The last recording that had each key.
    holders, pairs = np.full(len(repeated), -1), []
    for number, own in enumerate(keys if len(repeated) else ()):
        at = np.searchsorted(repeated, own).clip(max=len(repeated) - 1)
        at = at[repeated[at] == own]
        for other, count in zip(*np.unique(holders[at], return_counts=True), strict=True):
            enough = max(_FEWEST_SHARED, _LEAST_SHARE * min(len(own), len(keys[other])))
            if other >= 0 and count >= enough:
                pairs.append((int(other), number))
        holders[at] = number
    return pairs
