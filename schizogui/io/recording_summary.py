"""One pass over a whole recording: its size, fingerprint, and what looks wrong with it."""

import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from pydantic import Field

from ..base.arrays import Array, runs
from ..base.flags import Flag, no_result, note
from ..base.frozen import Frozen
from ..base.text import duration, listed
from ..electrodes.channel import BRAIN_KINDS
from ..electrodes.nearest import rows_at_sites
from ..electrodes.sites import TEN_TWENTY
from ..measures.spectral.bandwidth import real_bandwidth
from .annotations.events import Block
from .annotations.vigilance import EPOCH_S, Vigilance
from .discovery.archive import on_disk
from .discovery.companions import main_file, parts
from .file_faults import file_fault_flags
from .landmarks import Landmarks
from .recording import Header, Recording

# Raise it when any reader gives other samples, channels or marks for the same file, or
# when the summary finds more.
READER_VERSION = 3
# Those that give the same samples.
LIKE_READERS = {2, 3}
_CHUNK_VALUES = 2**22
_FLAT_S = 0.5
_PLAUSIBLE_SD_UV = (1.0, 200.0)


class RecordingSummary(Frozen):
    # Of the reader.
    version: int = READER_VERSION
    # Of all methods, by name, when it was read. A study's results of it are by these.
    method_versions: dict[str, int] = Field(default_factory=dict)
    header: Header
    # SHA-256 of the file, or of its parts one after another.
    checksum: str
    # The same for two files with the same samples, whatever their headers say.
    signal_fingerprint: str
    # Those of another file of the same session partly agree with them.
    landmarks: tuple[str, ...] = ()
    sd: dict[str, float]
    # Longest stretch without a gap or padding.
    longest_s: float
    bandwidth_hz: float
    # The 10-20 sites that it has a channel at.
    sites: tuple[str, ...]
    padding_s: float = 0.0
    # Where the signal itself looks like open eyes or drowsiness.
    hints: tuple[Block, ...] = ()
    # About the signal. The header has those about the file.
    flags: tuple[Flag, ...] = ()

    @property
    def all_flags(self) -> list[Flag]:
        return [*self.header.flags, *self.flags]


def checksum(path: Path) -> str:
    return checksum_of_parts(parts(main_file(on_disk(path))))


def checksum_of_parts(files: Sequence[Path]) -> str:
    summed = hashlib.sha256()
    for part in files:
        with part.open("rb") as file:
            while block := file.read(2**20):
                summed.update(block)
    return summed.hexdigest()


def chunks(recording: Recording) -> Iterator[Array]:
    header = recording.header
    epoch = round(EPOCH_S * header.sfreq)
    step = max(_CHUNK_VALUES // len(header.channels) // epoch, 5) * epoch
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


def summarise(recording: Recording, path: Path) -> RecordingSummary:
    header = recording.header
    rows = header.rows(*BRAIN_KINDS) or list(range(len(header.channels)))
    tally, vigilance = _Tally(len(rows), header.sfreq), Vigilance(header)
    landmarks = Landmarks(header)
    for chunk in chunks(recording):
        landmarks.add(chunk)
        tally.add(chunk[rows])
        vigilance.add(chunk)
    names = np.array([header.channels[row].name for row in rows])
    padding = np.concatenate(tally.padding)
    live = np.insert(~padding, np.array(header.breaks, int), False)
    start, stop = max(runs(~padding), key=lambda run: run[1] - run[0], default=(0, 0))
    main_rows = header.rows(header.main_kind) or rows
    sample = np.nan_to_num(recording.read(start, min(stop, start + int(60 * header.sfreq)) or 1))
    bandwidth = bandwidth_of(sample[main_rows], header)
    return RecordingSummary(
        header=header,
        checksum=checksum(path),
        signal_fingerprint=tally.fingerprint.hexdigest(),
        landmarks=landmarks.as_text(),
        sd=dict(zip(names.tolist(), tally.sd().tolist(), strict=True)),
        longest_s=max((b - a for a, b in runs(live)), default=0) / header.sfreq,
        bandwidth_hz=bandwidth,
        sites=tuple(rows_at_sites([header.channels[row] for row in main_rows], TEN_TWENTY)),
        padding_s=padding.sum() / header.sfreq,
        hints=vigilance.hints(),
        flags=(
            *_signal_flags(header, sample[main_rows], padding, bandwidth),
            *_channel_flags(names, tally, [header.channels[row].is_reference for row in rows]),
        ),
    )


def bandwidth_of(sample: Array, header: Header) -> float:
    """The lower of the low-pass that the signal shows and the one that the file states."""
    return min(real_bandwidth(sample, header.sfreq), header.lowpass_hz or np.inf)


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
        # A mask as an index would scatter each row through memory, which is several times slower.
        for row, values in enumerate(centred.compress(~self.padding[-1], axis=1)):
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


def _signal_flags(header: Header, sample: Array, padding: Array, band_hz: float) -> list[Flag]:
    flags = []
    if not header.rows(*BRAIN_KINDS):
        flags.append(no_result("no-brain-channel", "None of its channels is EEG or MEG."))
    if header.main_kind == "bipolar":
        text = "The channels are bipolar pairs. Analyses that need single electrodes cannot run."
        flags.append(note("bipolar", text, "Export a referential montage for those."))
    if padding.any():
        length = duration(padding.sum() / header.sfreq)
        text = f"{length} of it is constant padding or has no values, and is not analysed."
        flags.append(note("padding", text))
    if band_hz < min(0.4 * header.sfreq, 70):
        text = f"It was low-pass filtered at about {band_hz:.0f} Hz."
        flags.append(note("low-passed", text))
    if header.rows("eeg") and header.main_kind == "eeg" and sample.shape[1] > header.sfreq:
        # Second by second, so that slow drift does not count.
        second = int(header.sfreq)
        windows = sample[:, : sample.shape[1] // second * second].reshape(len(sample), -1, second)
        size = float(np.median(windows.std(axis=2)))
        if size and not _PLAUSIBLE_SD_UV[0] <= size <= _PLAUSIBLE_SD_UV[1]:
            text = (
                f"A typical channel's SD is {size:.3g} µV, where scalp EEG has about 5 to 50. "
                "The unit or gain may be wrong, and absolute power with it; all else is relative."
            )
            flags.append(note("implausible-gain", text))
    if header.rows("eeg", "bipolar") and header.main_kind in ("eeg", "bipolar"):
        flags += file_fault_flags(sample, header)
    return flags


def _channel_flags(names: Array, tally: _Tally, is_reference: list[bool]) -> list[Flag]:
    count = np.maximum(tally.count, 1)
    is_flat = ((tally.flat > 0) | (tally.sd() == 0)) & ~np.array(is_reference)
    is_clipped = (tally.clipped > 5) & (tally.clipped / count > 0.001)
    findings = [
        ("flat-channels", "Flat for part or all of the time", is_flat),
        ("clipped", "Clipped at the amplifier's limit", is_clipped),
        ("missing-values", "Some values are missing", tally.missing > 0),
    ]
    return [
        note(code, f"{what}: {listed(names[mask])}.") for code, what, mask in findings if mask.any()
    ]
