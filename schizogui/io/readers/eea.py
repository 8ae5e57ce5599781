"""The Moscow cohort's .eea files: one number a line, a whole channel after another."""

from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...base.flags import note
from ..recording import Stored
from ..text import read_text

_LABELS = (
    *("F7", "F3", "F4", "F8", "T3", "C3", "Cz", "C4"),
    *("T4", "T5", "P3", "Pz", "P4", "T6", "O1", "O2"),
)
_SAMPLES, _SFREQ = 7680, 128.0
N_VALUES = len(_LABELS) * _SAMPLES
_ASSUMED = "An .eea file has no header: the Moscow cohort's channels and 128 Hz were assumed."


def read_eea(path: Path) -> Stored:
    lines = read_text(path).text.splitlines()
    try:
        values = list(map(float, lines))
    except ValueError:
        values = _leniently(lines)
    # The format has no header, so with any other count the channels' boundaries are unknown.
    if len(values) != N_VALUES:
        fault = "is cut short" if len(values) < N_VALUES else "is too long"
        raise InputError(
            f"It {fault}: an .eea file holds {N_VALUES:,} values (16 channels of 60 s), "
            f"and this one has {len(values):,}."
        )
    data = np.reshape(values, (len(_LABELS), _SAMPLES))
    return Stored(
        format="EEA",
        sfreq=_SFREQ,
        n_samples=_SAMPLES,
        labels=_LABELS,
        units=["uV"] * len(_LABELS),
        read=lambda start, stop: data[:, start:stop],
        flags=[note("header-assumed", _ASSUMED)],
    )


def _leniently(lines: list[str]) -> list[float]:
    """As a spreadsheet or an editor may have left them."""
    values = []
    for number, line in enumerate(lines, 1):
        word = line.strip(' \t",;').replace(",", ".").replace("−", "-")
        try:
            values += [float(word)] if word else []
        except ValueError:
            raise InputError(f"Line {number} is not one number, as .eea lines must be.") from None
    return values
