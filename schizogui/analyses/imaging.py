"""From a cleaned recording to its inverse kernel, for the analyses that work on the cortex."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError, NotApplicable
from ..base.flags import Flag, note
from ..io.reading import read_recording
from ..preprocess.clean import Clean
from ..preprocess.operators import FEWEST_PLACED, eeg_info
from ..preprocess.raw_signal import read_raw_signal
from ..preprocess.settings import Corrections
from ..sources.head import Head, freesurfer_head, template_head
from ..sources.inverse import InverseSettings, inverse_kernel

_DENSE_ELECTRODES = 32
_NOISE_S = 120


class Imaging(NamedTuple):
    head: Head
    # (sources, channels), against the channels as recorded.
    kernel: Array
    flags: list[Flag]


def imaging_for(clean: Clean, settings: InverseSettings) -> Imaging:
    anatomy = clean.anatomy
    transform = Path(anatomy.transform) if anatomy.transform else None
    own = anatomy.freesurfer
    head = freesurfer_head(Path(own), transform) if own else template_head()
    if clean.meg_info is not None:
        kernel = inverse_kernel(head, clean.meg_info, settings, _empty_room(clean))
        text = (
            "The template head stands in for this person's, so sources may "
            "be off by a centimetre or more."
        )
        return Imaging(head, kernel, [] if anatomy.freesurfer else [note("template-head", text)])
    rows = [row for row, c in enumerate(clean.channels) if c.position and clean.kind == "eeg"]
    if len(rows) < FEWEST_PLACED:
        raise NotApplicable(
            f"Sources need {FEWEST_PLACED} single electrodes with known positions, "
            f"and it has {len(rows)}.",
            "few-electrodes",
        )
    kernel = np.zeros((settings.n_sources, len(clean.channels)), np.float32)
    info = eeg_info(tuple(clean.channels[row] for row in rows))
    kernel[:, rows] = inverse_kernel(head, info, settings)
    coarse = (
        f"With {len(rows)} electrodes, sources are very coarse: the whole cortex is drawn from at "
        f"most {len(rows) - 1} independent signals, so neighbouring regions and networks largely "
        "repeat each other. Read lobes, not gyri."
    )
    is_coarse = len(rows) < _DENSE_ELECTRODES
    return Imaging(head, kernel, [note("coarse-sources", coarse)] if is_coarse else [])


def _empty_room(clean: Clean) -> Array | None:
    """The sensors' covariance with no one in the helmet, filtered as the recording was."""
    if not clean.anatomy.empty_room:
        return None
    settings = clean.settings.changed(longest_s=_NOISE_S, sensors=clean.kind, part="everything")
    try:
        recorded = read_recording(Path(clean.anatomy.empty_room))
        keeps_padding = not settings.bad_spans
        room = read_raw_signal(recorded, settings, Corrections(), clean.sfreq, keeps_padding)
    except (InputError, NotApplicable) as error:
        raise InputError(f"The empty-room recording cannot be used. {error}") from None
    rows = {channel.name: row for row, channel in enumerate(room.channels)}
    if missing := [name for name in clean.names if name not in rows]:
        raise InputError(f"The empty-room recording lacks the sensor {missing[0]}.")
    data = room.data[[rows[name] for name in clean.names]]
    filtered = room.band(data, settings.highpass_hz, settings.lowpass_hz, settings.filter_order)
    return np.cov(filtered)


def describe_inverse(settings: InverseSettings) -> str:
    method = "sLORETA" if settings.method == "sloreta" else "a depth-weighted minimum norm"
    return (
        f"Currents at {settings.n_sources:,} sources normal to the cortex were estimated by "
        f"{method} (signal-to-noise ratio {settings.snr:g}) with a boundary-element head."
    )
