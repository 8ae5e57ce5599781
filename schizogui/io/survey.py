"""One pass over a whole recording: its size, fingerprint, and what looks wrong with it."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..base.arrays import Array, runs
from ..base.frozen import Frozen
from ..base.text import duration, listed
from ..measures.spectra import real_bandwidth
from .archive import on_disk
from .companions import main_file, parts
from .nearest import rows_at_sites
from .recording import BRAIN_KINDS, Header, Recording
from .sites import TEN_TWENTY

_CHUNK_VALUES = 2**22
_FLAT_S = 0.5
_PLAUSIBLE_SD_UV = (1.0, 200.0)


class Survey(Frozen):
    header: Header
    # SHA-256 of the file, or of its parts one after another.
    checksum: str
    # The same for two files with the same samples, whatever their headers say.
    signal_fingerprint: str
    sd: dict[str, float]
    # Longest stretch without a gap or padding.
    longest_s: float
    bandwidth_hz: float
    # The 10-20 sites that it has a channel at.
    sites: tuple[str, ...]
    findings: tuple[str, ...]

    @property
    def warnings(self) -> list[str]:
        return [*self.header.notes, *self.findings]


def checksum(path: Path) -> str:
    summed = hashlib.sha256()
    for part in parts(main_file(on_disk(path))):
        with part.open("rb") as file:
            while block := file.read(2**20):
                summed.update(block)
    return summed.hexdigest()


def chunks(recording: Recording) -> Iterator[Array]:
    header = recording.header
    step = max(_CHUNK_VALUES // len(header.channels), int(10 * header.sfreq))
    for start in range(0, header.n_samples, step):
        yield recording.read(start, start + step)


def missing_mask(data: Array) -> Array:
    """Samples where a channel that has values elsewhere has none."""
    missing = ~np.isfinite(data)
    return np.asarray(missing[~missing.all(axis=1)].any(axis=0))


def padding_mask(data: Array, sfreq: float) -> Array:
    """Samples where every channel stands still for a while, or any has no value."""
    mask = missing_mask(data)
    still = (np.diff(np.nan_to_num(data)) == 0).all(axis=0)
    for start, stop in runs(still, max(4, int(0.1 * sfreq))):
        mask[start : stop + 1] = True
    return mask


def survey(recording: Recording, path: Path) -> Survey:
    header = recording.header
    rows = header.rows(*BRAIN_KINDS) or list(range(len(header.channels)))
    tally = _Tally(len(rows), header.sfreq)
    for chunk in chunks(recording):
        tally.add(chunk[rows])
    names = np.array([header.channels[row].name for row in rows])
    padding = np.concatenate(tally.padding)
    live = np.insert(~padding, np.array(header.breaks, int), False)
    start, stop = max(runs(~padding), key=lambda run: run[1] - run[0], default=(0, 0))
    main_rows = header.rows(header.main_kind) or rows
    sample = np.nan_to_num(recording.read(start, min(stop, start + int(60 * header.sfreq)) or 1))
    bandwidth = real_bandwidth(sample[main_rows], header.sfreq)
    return Survey(
        header=header,
        checksum=checksum(path),
        signal_fingerprint=tally.fingerprint.hexdigest(),
        sd=dict(zip(names.tolist(), tally.sd().tolist(), strict=True)),
        longest_s=max((b - a for a, b in runs(live)), default=0) / header.sfreq,
        bandwidth_hz=bandwidth,
        sites=tuple(rows_at_sites([header.channels[row] for row in main_rows], TEN_TWENTY)),
        findings=(
            *_signal_findings(header, sample[main_rows], padding, bandwidth),
            *_channel_findings(names, tally),
        ),
    )


class _Tally:
    """Sums that can be taken a chunk at a time."""

    def __init__(self, n_channels: int, sfreq: float) -> None:
        self.sfreq = sfreq
        self.fingerprint = hashlib.sha256()
        self.padding: list[Array] = []
        self.origin: Array | None = None
        self.count, self.total, self.squares, self.flat, self.clipped, self.missing = np.zeros(
            (6, n_channels)
        )

    def add(self, data: Array) -> None:
        self.fingerprint.update(np.ascontiguousarray(data.T, np.float32).tobytes())
        self.padding.append(padding_mask(data, self.sfreq))
        finite = np.isfinite(data)
        if self.origin is None:
            # Offsets can be a million times the signal, which would swamp the sum of squares.
            self.origin = np.where(finite[:, :1], data[:, :1], 0)
        centred = np.where(finite, data - self.origin, 0)
        self.count += finite.sum(axis=1)
        self.missing += (~finite).sum(axis=1)
        self.total += centred.sum(axis=1)
        self.squares += np.einsum("ij,ij->i", centred, centred)
        for row, values in enumerate(centred[:, ~self.padding[-1]]):
            if values.size > 1:
                still = np.diff(values) == 0
                self.flat[row] += sum(b - a for a, b in runs(still, int(_FLAT_S * self.sfreq)))
                at_rail = (values == values.max()) | (values == values.min())
                self.clipped[row] += _held(at_rail[1:] & still) if np.ptp(values) else 0

    def sd(self) -> Array:
        count = np.maximum(self.count, 1)
        return np.asarray(np.sqrt(np.maximum(self.squares / count - (self.total / count) ** 2, 0)))


def _held(at_rail: Array) -> int:
    """Samples that stay at an extreme for longer than the crest of a rounded wave could."""
    return sum(stop - start for start, stop in runs(at_rail, 3))


def _signal_findings(header: Header, sample: Array, padding: Array, band_hz: float) -> list[str]:
    findings = []
    if not header.rows(*BRAIN_KINDS):
        findings.append("None of its channels is EEG or MEG.")
    if header.main_kind == "bipolar":
        findings.append(
            "The channels are bipolar pairs. Analyses that need single electrodes cannot run; "
            "export a referential montage for those."
        )
    if padding.any():
        length = duration(padding.sum() / header.sfreq)
        findings.append(
            f"{length} of it is constant padding or has no values, and is not analysed."
        )
    if band_hz < min(0.4 * header.sfreq, 70):
        findings.append(
            f"The signal holds little above {band_hz:.0f} Hz: it was low-pass filtered."
        )
    if header.rows("eeg") and header.main_kind == "eeg" and sample.shape[1] > header.sfreq:
        # Second by second, so that slow drift does not count.
        second = int(header.sfreq)
        windows = sample[:, : sample.shape[1] // second * second].reshape(len(sample), -1, second)
        size = float(np.median(windows.std(axis=2)))
        if size and not _PLAUSIBLE_SD_UV[0] <= size <= _PLAUSIBLE_SD_UV[1]:
            findings.append(
                f"A typical channel's SD is {size:.3g} µV, where scalp EEG has about 5 to 50. "
                "The unit or gain may be wrong; the analyses use relative measures."
            )
    return findings


def _channel_findings(names: Array, tally: _Tally) -> list[str]:
    count = np.maximum(tally.count, 1)
    affected = {
        "Flat for part or all of the time": (tally.flat > 0) | (tally.sd() == 0),
        "Clipped at the amplifier's limit": (tally.clipped > 5) & (tally.clipped / count > 0.001),
        "Some values are missing": tally.missing > 0,
    }
    return [f"{what}: {listed(names[mask])}." for what, mask in affected.items() if mask.any()]
