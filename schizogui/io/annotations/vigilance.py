"""Point out where the signal looks like open eyes or drowsiness. It is a hint, never a mark."""

import numpy as np

from ...base.arrays import Array, runs
from ..recording import Header
from .events import Block, State

EPOCH_S = 2.0
_BACK_Y, _FRONT_Y = -0.35, 0.45
_ALPHA_HZ, _THETA_HZ, _BLINK_HZ, _FLANK_HZ = (7.5, 13.0), (3.0, 7.0), (0.5, 3.0), (14.0, 18.0)
_SMOOTHING_EPOCHS = 7
_SHORTEST_EPOCHS = 8
# Against the person's own alpha at its strongest, which must stand this far above its flanks.
_ALPHA_LOST, _CLEAR_ALPHA = 0.2, 3.0
# Against the same epochs' theta, and slow waves at the forehead.
_THETA_GAINED, _BLINK = 1.3, 5.0
_BLINKING_SHARE = 0.15


class Vigilance:
    """Band powers of each epoch, taken a chunk at a time."""

    def __init__(self, header: Header) -> None:
        self._sfreq = header.sfreq
        places = {row: header.channels[row].xy for row in header.rows("eeg")}
        self._rows = [row for row, xy in places.items() if xy]
        depth = np.array([xy[1] for xy in places.values() if xy])
        self._back, self._front = depth < _BACK_Y, depth > _FRONT_Y
        self._powers: list[Array] = []

    def add(self, chunk: Array) -> None:
        from scipy import fft

        length = round(EPOCH_S * self._sfreq)
        count = chunk.shape[1] // length
        if not (count and self._back.any() and self._sfreq >= 2 * _FLANK_HZ[1]):
            return
        data = np.nan_to_num(chunk[self._rows, : count * length], copy=False, posinf=0, neginf=0)
        epochs = data.reshape(len(data), count, length)
        epochs = (epochs - epochs.mean(axis=2, keepdims=True)).astype(np.float32)
        if len(epochs) > 4:
            epochs -= epochs.mean(axis=0)
        spectra = fft.rfft(epochs * np.hanning(length).astype(np.float32))
        freqs = fft.rfftfreq(length, 1 / self._sfreq)

        def power(rows: Array, band: tuple[float, float]) -> Array:
            bins = (freqs >= band[0]) & (freqs <= band[1])
            by_channel = (np.abs(spectra[..., bins][rows]) ** 2).mean(axis=2)
            return np.asarray(np.median(by_channel, axis=0) if rows.any() else np.zeros(count))

        at_the_back = [power(self._back, band) for band in (_ALPHA_HZ, _THETA_HZ, _FLANK_HZ)]
        self._powers.append(np.array([*at_the_back, power(self._front, _BLINK_HZ)]))

    def hints(self) -> list[Block]:
        """Where alpha fades for a while: drowsy if theta grows without blinks, else eyes open."""
        from scipy.ndimage import median_filter

        if sum(power.shape[1] for power in self._powers) < 2 * _SHORTEST_EPOCHS:
            return []
        *bands, slow = np.hstack(self._powers)
        alpha, theta, flank = median_filter(bands, (1, _SMOOTHING_EPOCHS), mode="mirror")
        awake = alpha >= np.quantile(alpha, 0.75)
        usual_alpha, usual_theta = np.median(alpha[awake]), np.median(theta[awake])
        if usual_alpha <= _CLEAR_ALPHA * np.sqrt(usual_theta * np.median(flank[awake])):
            return []
        blinks = slow > _BLINK * np.median(slow[awake])
        hints = []
        is_faded = (alpha < _ALPHA_LOST * usual_alpha) & (alpha > 0)
        for start, stop in runs(is_faded, _SHORTEST_EPOCHS):
            is_slower = np.median(theta[start:stop]) > _THETA_GAINED * usual_theta
            is_drowsy = is_slower and blinks[start:stop].mean() < _BLINKING_SHARE
            state: State = "sleep" if is_drowsy else "eyes-open"
            hints.append(Block(start * EPOCH_S, stop * EPOCH_S, state))
        return hints
