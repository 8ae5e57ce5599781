"""Display filters for a signal that is still arriving, and so can be filtered only forwards."""

import numpy as np

from ..base.arrays import Array

_NOTCH_WIDTH_HZ = 2.0


class RunningFilter:
    """Edges are in Hz, and 0 is off."""

    def __init__(
        self, sfreq: float, highpass: float = 0, lowpass: float = 0, notch: float = 0
    ) -> None:
        from scipy import signal

        sections = [np.array([[1.0, 0, 0, 1, 0, 0]])]
        for hz, kind, order in ((highpass, "highpass", 1), (lowpass, "lowpass", 4)):
            if 0 < hz < sfreq / 2:
                sections.append(signal.butter(order, hz, kind, fs=sfreq, output="sos"))
        for hz in np.arange(notch, 0.49 * sfreq, notch)[:5] if notch else ():
            sections.append(np.concatenate(signal.iirnotch(hz, hz / _NOTCH_WIDTH_HZ, sfreq))[None])
        self._sections = np.vstack(sections)
        self._state: Array | None = None

    def reset(self) -> None:
        self._state = None

    def applied(self, data: Array) -> Array:
        """To the next (channels, samples)."""
        from scipy import signal

        if self._state is None:
            self._state = signal.sosfilt_zi(self._sections)[:, None] * data[None, :, :1]
        filtered, self._state = signal.sosfilt(self._sections, data, zi=self._state)
        return np.asarray(filtered)
