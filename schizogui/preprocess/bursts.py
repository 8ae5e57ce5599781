"""Find bad seconds. Every limit is relative to the same channel's usual size."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, Span, runs
from ..measures.signal.filters import band_pass
from .raw_signal import RawSignal
from .regional_slowing import slowing_among

# Anything slower is drift, not a burst.
DRIFT_HZ = 0.5
# Sizes are taken over two steps, a step at a time.
_STEP_S = 0.25
_SLOW_HZ, _MUSCLE_HZ, _TOP_HZ = 5.0, 25.0, 70.0
# How many times its usual size a channel must be, in slow waves, in muscle's band and in range.
_SLOW_BURST, _FAST_BURST, _RANGE = 5.0, 4.0, 12.0
# Limits for the part of a channel that the others do not explain, in size and in its peaks. It is
# judged by the geometric mean of two ratios: to its own usual value, and to the whole channel's.
_OWN_SLOW, _OWN_FAST, _OWN_PEAK, _OWN_FAST_PEAK = 6.3, 3.8, 3.7, 5.0
_MARGIN_S = 0.125
# A burst is followed out to where it has fallen to this share of its limit.
_FADED = 0.6
_FAINT = 0.08
_FEWEST_TO_PREDICT = 6
_RIDGE = 0.02
_FRONT_Y = 0.35
# ICA must see blinks to learn them, so they are spared up to this many times the limit.
_LARGEST_BLINK = 8.0
# Where ICA has taken the eyes out, a blink costs its time only if it is still this large.
_BLINK_REMNANT = 8.0


@dataclass(frozen=True)
class Bursts:
    """Masks over the samples."""

    found: Array
    # The same without what looks like blinks, which ICA may yet remove.
    besides_blinks: Array
    # For each channel, the share of the time that is lost to it alone.
    blame: Array
    # What each part of `found` looks like.
    reasons: dict[str, Array]
    # The samples of regional slowing, which is kept, and the electrode at the top of each burst.
    slowing: dict[Span, str]


@dataclass(frozen=True)
class _Bands:
    whole: Array
    slow: Array
    # Empty where the rate does not hold muscle's band.
    fast: Array
    step: int

    @classmethod
    def of(cls, raw: RawSignal, data: Array) -> "_Bands":
        # A low order rings little, and so keeps a large burst short.
        whole = raw.band(data, DRIFT_HZ, _TOP_HZ, 2).astype(np.float32)
        slow = raw.band(whole, None, _SLOW_HZ)
        fast = raw.band(whole, _MUSCLE_HZ, None) if raw.recorded_sfreq > 60 else whole[:0]
        return cls(whole, slow, fast, round(_STEP_S * raw.sfreq))


def find_bursts(raw: RawSignal, rows: Sequence[int], ignored: Array) -> Bursts:
    """In these rows of the stretch. The `ignored` samples set no usual size."""
    bands = _Bands.of(raw, raw.data[list(rows)])
    known = _known(ignored, bands.step)
    slow, fast = _shared_excess(bands, known)
    gross = np.vstack([slow, fast]).max(axis=0) > 1
    own_slow, own_fast = _own_excess(bands, known, gross)
    slowing = _slowing(raw, rows, bands, np.maximum(slow, own_slow).max(axis=0))
    for start, stop in slowing:
        steps = slice(start // bands.step, stop // bands.step)
        slow[:, steps] = own_slow[:, steps] = 0
    places = [raw.channels[row].xy for row in rows]
    front = np.array([bool(xy and xy[1] > _FRONT_Y) for xy in places])
    ocular = _ocular(bands, front)
    own_slow[np.ix_(front if front.any() else ~front, ocular)] = 0
    size = _sizes(bands.whole, bands.step)
    still = _steps(raw.still[list(rows)], bands.step).any(axis=2)
    dropout = 2 * (still | (size < _FAINT * _usual(size, known)))
    # A channel that is flat throughout, as a reference is, has no dropouts.
    dropout[dropout.mean(axis=1) > 1] = 0
    alone = np.max([own_slow, own_fast, dropout], axis=0)
    others = np.maximum(alone.max(axis=0), _on_two_channels(fast))
    largest_slow = slow.max(axis=0)
    spared = np.where(ocular, largest_slow / _LARGEST_BLINK, largest_slow)
    culprits = alone.argmax(axis=0)[(alone.max(axis=0) > 1) & (_on_two_channels(fast) <= 1) & known]
    explained = np.max([largest_slow, _on_two_channels(fast), dropout.max(axis=0)], axis=0)
    causes = {
        "the eyes": np.where(ocular, largest_slow, 0),
        "movement or a large slow wave": np.where(ocular, 0, largest_slow),
        "muscle": _on_two_channels(fast),
        "a pop or spike on one channel": np.where(
            explained > 1, 0, np.maximum(own_slow, own_fast).max(axis=0)
        ),
        "a dropout": dropout.max(axis=0),
    }
    return Bursts(
        found=_mask(np.maximum(others, largest_slow), bands.step, len(ignored)),
        besides_blinks=_mask(np.maximum(others, spared), bands.step, len(ignored)),
        blame=np.bincount(culprits, minlength=len(rows)) / known.sum(),
        reasons={why: _mask(excess, bands.step, len(ignored)) for why, excess in causes.items()},
        slowing=slowing,
    )


def _slowing(raw: RawSignal, rows: Sequence[int], bands: _Bands, excess: Array) -> dict[Span, str]:
    """Among the slow bursts, each taken whole with the dips between its waves."""
    from scipy import ndimage

    is_raised = ndimage.binary_dilation(excess > _FADED, iterations=2)
    bursts = [(start * bands.step, stop * bands.step) for start, stop in runs(is_raised)]
    return slowing_among(bursts, bands.slow, raw.sfreq, [raw.channels[row] for row in rows])


def find_remaining_blinks(
    raw: RawSignal, before: Array, after: Array, ignored: Array, eyes_removed: bool
) -> Array:
    """Mask of the slow bursts that ICA has left, against the usual sizes `before` it."""
    step = round(_STEP_S * raw.sfreq)
    old, new = (_sizes(raw.band(signal, None, _SLOW_HZ), step) for signal in (before, after))
    limit = _BLINK_REMNANT if eyes_removed else _SLOW_BURST
    excess = new / (limit * _usual(old, _known(ignored, step)))
    return _mask(excess.max(axis=0), step, len(ignored))


def _shared_excess(bands: _Bands, known: Array) -> tuple[Array, Array]:
    """Each channel's slow and fast size as a multiple of its limit, by (channel, step).

    Alpha's band is not judged.
    """
    ranges = _over_two_steps(np.ptp(_steps(bands.whole, bands.step), axis=2))
    slow = _times_usual(_sizes(bands.slow, bands.step), known) / _SLOW_BURST
    fast = _times_usual(_sizes(bands.fast, bands.step), known) / _FAST_BURST
    return np.maximum(slow, _times_usual(ranges, known) / _RANGE), fast


def _own_excess(bands: _Bands, known: Array, gross: Array) -> tuple[Array, Array]:
    """The same for what each channel has to itself: pops, spikes and one muscle."""
    calm = known & ~gross if (known & ~gross).any() else known

    def excess(signal: Array, size_limit: float, peak_limit: float) -> Array:
        residual = _unexplained(signal, calm, bands.step)
        found = np.zeros((len(signal), len(known)))
        if len(signal) >= _FEWEST_TO_PREDICT:
            # What all channels share is mostly the reference, and no measure of any one's size.
            signal = signal - signal.mean(axis=0)
        for measure, usual, limit in (
            (_sizes, _usual, size_limit),
            (_peaks, _usual_peak, peak_limit),
        ):
            if limit:
                values = measure(residual, bands.step)
                of_whole = values / usual(measure(signal, bands.step), known)
                both = np.sqrt(values / usual(values, known) * of_whole)
                # What is smaller than the channel's usual signal changes nothing.
                found = np.maximum(found, np.minimum(both / limit, of_whole))
        return found

    fast = excess(bands.whole - bands.slow, 0, _OWN_PEAK)
    if len(bands.fast):
        fast = np.maximum(fast, excess(bands.fast, _OWN_FAST, _OWN_FAST_PEAK))
    return excess(bands.slow, _OWN_SLOW, 0), fast


def _unexplained(signal: Array, calm: Array, step: int) -> Array:
    """Each row less its best prediction from the other rows, learnt in the calmest steps."""
    if len(signal) < _FEWEST_TO_PREDICT:
        return signal
    loudness = _times_usual(_sizes(signal, step), calm).max(axis=0)
    chosen = calm & (loudness <= np.quantile(loudness[calm], 0.8))
    sample = _steps(signal, step)[:, chosen].reshape(len(signal), -1).astype(float)
    covariance = sample @ sample.T
    # The ridge keeps a rank-deficient recording from predicting itself exactly.
    ridge = _RIDGE * np.diag(np.diag(covariance)) + 1e-300 * np.eye(len(signal))
    precision = np.linalg.inv(covariance + ridge)
    return np.asarray((precision / np.diag(precision)[:, None]).astype(np.float32) @ signal)


def _ocular(bands: _Bands, front: Array) -> Array:
    """Steps whose slow waves are largest in the `front` rows, and show in two of them."""
    if front.sum() < 2 or front.all():
        # Without places, any slow burst on several channels may be a blink.
        sizes = np.sort(_sizes(bands.slow, bands.step), axis=0)
        return np.asarray(sizes[-2:][0] > 0.5 * sizes[-1])
    sizes = _sizes(bands.slow - np.median(bands.slow[~front], axis=0), bands.step)
    second, largest = np.sort(sizes[front], axis=0)[-2:]
    return np.asarray((largest > sizes[~front].max(axis=0)) & (second > 0.35 * largest))


def _on_two_channels(excess: Array) -> Array:
    return np.sort(excess, axis=0)[-2:][0] if len(excess) else np.zeros(excess.shape[1])


def _mask(excess: Array, step: int, n_samples: int) -> Array:
    """The samples of each burst, with its fading ends and a margin."""
    from scipy import ndimage

    steps = ndimage.binary_dilation(excess > 1, mask=excess > _FADED, iterations=4)
    # A size is that of a step and the next.
    steps[1:] |= steps[:-1].copy()
    mask = _by_sample(steps, step, n_samples)
    margin = round(_MARGIN_S / _STEP_S * step)
    return np.asarray(ndimage.maximum_filter1d(mask, 2 * margin + 1))


def find_drift(data: Array, sfreq: float, usable: Array) -> Array:
    """Mask of the samples where a channel's drift is several times its whole usual size."""
    step = round(_STEP_S * sfreq)
    usual = _usual(_sizes(data, step), _known(~usable, step))
    # A channel at a time, since filtering takes several copies of what it is given.
    drifts = (band_pass(np.where(usable, row, 0)[None], sfreq, None, DRIFT_HZ, 4) for row in data)
    slow = np.vstack([_sizes(drift, step) for drift in drifts])
    return _by_sample(np.asarray((slow > _SLOW_BURST * usual).any(axis=0)), step, data.shape[1])


def _known(ignored: Array, step: int) -> Array:
    """The steps from which usual sizes are taken."""
    known = ~_over_two_steps(_steps(ignored[None], step).max(axis=2))[0]
    return np.asarray(known if known.any() else ~known)


def _times_usual(sizes: Array, known: Array) -> Array:
    return np.asarray(sizes / _usual(sizes, known))


def _usual(sizes: Array, known: Array) -> Array:
    return np.asarray(np.maximum(np.median(sizes[:, known], axis=1, keepdims=True), 1e-30))


def _usual_peak(peaks: Array, known: Array) -> Array:
    """Over more than a heartbeat, so that the ECG's own spikes are usual."""
    from scipy import ndimage

    return _usual(ndimage.maximum_filter1d(peaks[:, known], 5, axis=1), known[known])


def _sizes(data: Array, step: int) -> Array:
    """RMS over each step and the next, as (channels, steps)."""
    steps = _steps(data, step)
    energy = np.einsum("cws,cws->cw", steps, steps, dtype=float) / step
    return np.asarray(np.sqrt((energy + _next(energy)) / 2))


def _peaks(data: Array, step: int) -> Array:
    return _over_two_steps(np.abs(_steps(data, step)).max(axis=2))


def _over_two_steps(values: Array) -> Array:
    return np.asarray(np.maximum(values, _next(values)))


def _next(values: Array) -> Array:
    return np.hstack([values[:, 1:], values[:, -1:]])


def _steps(data: Array, step: int) -> Array:
    """As (channels, steps, samples). The last step ends with the data, and so overlaps."""
    count = data.shape[1] // step
    if data.shape[1] % step:
        data = np.hstack([data[:, : count * step], data[:, -step:]])
    return data.reshape(len(data), data.shape[1] // step, step)


def _by_sample(verdicts: Array, step: int, n_samples: int) -> Array:
    return np.repeat(verdicts, step)[:n_samples]
