"""Sizes past which a file is refused at once. They lie well above what clinics record."""

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError

MAX_CHANNELS = 2048
MAX_RATE_HZ = 100_000
MIN_RATE_HZ = 20
MAX_VALUES = 20_000_000_000
MAX_TEXT_BYTES = 2 * 2**30
MAX_ARRAY_BYTES = 4 * 2**30
MAX_TABLE_BYTES = 50 * 2**20
MAX_ARCHIVE_BYTES = 100 * 2**30
MAX_ARCHIVE_FILES = 100_000
MAX_ARCHIVE_RATIO = 200
# Above any sample in any unit, and above a date in nanoseconds.
LARGEST_VALUE = 1e19


def without_absurd(values: Array) -> Array:
    """With NaN for what only damage or a placeholder gives, and no sum would survive."""
    is_absurd = np.abs(values) > LARGEST_VALUE
    return np.where(is_absurd, np.nan, values) if is_absurd.any() else values


def check_channels(count: int, whose: str = "It has") -> None:
    if count > MAX_CHANNELS:
        raise InputError(f"{whose} {count:,} channels; the limit is {MAX_CHANNELS:,}.")


def check_size(n_channels: int, n_samples: int, sfreq: float) -> None:
    if n_channels == 0 or n_samples == 0:
        raise InputError("It holds no signal.")
    check_channels(n_channels)
    if not sfreq <= MAX_RATE_HZ:
        raise InputError(f"Its rate of {sfreq:g} Hz is past the limit of {MAX_RATE_HZ:,} Hz.")
    if sfreq < MIN_RATE_HZ:
        raise InputError(
            f"It was sampled at {sfreq:.2g} Hz, far too slowly for EEG. "
            "Export the raw signal at its full rate."
        )
    if n_channels * n_samples > MAX_VALUES:
        raise InputError(f"It holds more than {MAX_VALUES:,} values. Export a shorter part.")
