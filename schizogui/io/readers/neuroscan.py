"""Neuroscan CNT.

The header does not give the sample width, and often gives a wrong length or block size. MNE
trusts it and returns nonsense, so the layout is worked out from the samples here.
"""

import struct
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.flags import caution, note
from ..annotations.events import Mark
from ..recording import Stored

_SETUP_BYTES, _CHANNEL_BYTES = 900, 75
# Within a channel's entry.
_BAD_AT = 14
_PROBE_SAMPLES = 20_000
# By the event table's type.
_EVENT_BYTES = {1: 8, 2: 19, 3: 19}
# The upper half of an event's keypad byte.
_SYSTEM_EVENTS = {0xB: "DC correction", 0xC: "Reject start", 0xD: "Reject end", 0xE: "Boundary"}


def read_neuroscan(path: Path) -> Stored:
    if path.suffix.lower() in (".eeg", ".avg"):
        raise InputError(
            "Neuroscan's epoched and averaged files cannot be read. Use the continuous .cnt file, "
            "or export it as EDF."
        )
    with path.open("rb") as file:
        setup = file.read(_SETUP_BYTES).ljust(_SETUP_BYTES, b"\0")
        (count,) = struct.unpack_from("<H", setup, 370)
        entries = [file.read(_CHANNEL_BYTES) for _ in range(count)]
    (sfreq,) = struct.unpack_from("<H", setup, 376)
    (claimed,) = struct.unpack_from("<i", setup, 864)
    events_at, _, block_bytes = struct.unpack_from("<Ifi", setup, 886)
    first, size = _SETUP_BYTES + _CHANNEL_BYTES * count, path.stat().st_size
    flags = []
    if events_at == 0:
        # Acquire writes the table and its address only when the recording is stopped.
        events_at = size % 2**32
        text = "It was not closed properly, so it has no marks, and its length is that of the file."
        flags.append(caution("markers-missing", text))
    if not count or not first + 8 * count < events_at <= size:
        raise InputError("It is cut short: the Neuroscan header promises more than the file holds.")
    # The event table's address is 32 bits wide, and wraps in larger files.
    events_at += (size - events_at) // 2**32 * 2**32
    words = np.memmap(path, "<i4", "r", first, ((events_at - first) // 4,))
    width = 4 if _is_32_bit(words, count) else 2
    held = (events_at - first) // (width * count)
    values = np.memmap(path, f"<i{width}", "r", first, (held * count,))
    block = _block_length(values, count, block_bytes // width)
    n_samples = min(claimed, held) if claimed > 0 else held
    n_samples = min(n_samples, held - held % block)
    if claimed > 0 and abs(claimed - held) > max(block, sfreq):
        text = f"The header counts {claimed:,} samples and the file holds {held:,}."
        # Acquire often leaves more in the file than it recorded.
        graded = caution if claimed > held else note
        flags.append(graded("length-mismatch", f"{text} The lesser number was read."))
    baselines = np.array([struct.unpack_from("<h", entry, 47) for entry in entries])
    gains = np.array([_gain(entry) for entry in entries])[:, None]

    def read(start: int, stop: int) -> Array:
        begin, end = start - start % block, -(-stop // block) * block
        rows = _unpack(values[begin * count : end * count], count, block)
        return np.asarray((rows[:, start - begin : stop - begin] - baselines) * gains)

    assumed = f"The header gives no sample width; the samples show that it is {8 * width} bits."
    return Stored(
        format="Neuroscan CNT",
        sfreq=float(sfreq),
        n_samples=n_samples,
        labels=[entry[:10].split(b"\0")[0].decode("latin-1") for entry in entries],
        units=["uV"] * count,
        read=read,
        marks=_marks(path, events_at, first, width * count, sfreq) if sfreq else [],
        bad_rows={row for row, entry in enumerate(entries) if entry[_BAD_AT] == 1},
        flags=[note("header-assumed", assumed), *flags],
    )


def _marks(path: Path, table_at: int, first: int, sample_bytes: int, sfreq: float) -> list[Mark]:
    with path.open("rb") as file:
        file.seek(table_at)
        table_type, size, _ = struct.unpack("<BII", file.read(9).ljust(9, b"\0"))
        table = file.read(min(size, 2**24))
    if table_type not in _EVENT_BYTES:
        return []
    marks, step = [], _EVENT_BYTES[table_type]
    for at in range(0, len(table) - step + 1, step):
        stimulus, key, keypad, offset = struct.unpack_from("<HBBI", table, at)
        sample = offset if table_type == 3 else (offset - first) // sample_bytes
        pressed = f"Keypad {keypad & 0xF}" if keypad & 0xF else f"Key {key}"
        text = _SYSTEM_EVENTS.get(keypad >> 4) or (str(stimulus) if stimulus else pressed)
        marks.append(Mark(sample / sfreq, 0.0, text))
    return marks


def _gain(entry: bytes) -> float:
    (sensitivity,) = struct.unpack_from("<f", entry, 59)
    (calibration,) = struct.unpack_from("<f", entry, 71)
    return float(sensitivity * calibration / 204.8)


def _unpack(values: Array, count: int, block: int) -> Array:
    whole = values[: len(values) - len(values) % (count * block)]
    return whole.reshape(-1, count, block).transpose(1, 0, 2).reshape(count, -1).astype(float)


def _is_32_bit(words: Array, count: int) -> bool:
    """Two 16-bit samples read as one jump by 2^16 whenever the upper one changes."""
    steps = np.abs(np.diff(_unpack(words[: _PROBE_SAMPLES * count], count, 1)))
    moving = steps[steps > 0]
    return bool(moving.size and np.mean(moving > 2**15) < 0.25)


def _block_length(values: Array, count: int, claimed: int) -> int:
    """The header's block length, unless plain interleaving gives the smoother signal."""
    if not 1 < claimed <= min(len(values) // count, _PROBE_SAMPLES):
        return 1
    probe = values[: _PROBE_SAMPLES * count]
    return min((1, claimed), key=lambda n: float(np.abs(np.diff(_unpack(probe, count, n))).mean()))
