"""From a cleaned recording to its inverse kernel, for the analyses that work on the cortex."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import NotApplicable
from ..base.flags import Flag, note
from ..preprocess.clean import Clean
from ..preprocess.operators import FEWEST_PLACED, eeg_info
from ..sources.head import Head, freesurfer_head, template_head
from ..sources.inverse import InverseSettings, inverse_kernel
from .empty_room import room_noise

_DENSE_ELECTRODES = 32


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
        noise, flags = room_noise(clean) if anatomy.empty_room else (None, [])
        kernel = inverse_kernel(head, clean.meg_info, settings, noise)
        text = (
            "The template head stands in for this person's, so sources may "
            "be off by a centimetre or more."
        )
        return Imaging(head, kernel, flags if own else [note("template-head", text), *flags])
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


def describe_inverse(settings: InverseSettings) -> str:
    method = "sLORETA" if settings.method == "sloreta" else "a depth-weighted minimum norm"
    return (
        f"Currents at {settings.n_sources:,} sources normal to the cortex were estimated by "
        f"{method} (signal-to-noise ratio {settings.snr:g}) with a boundary-element head."
    )
