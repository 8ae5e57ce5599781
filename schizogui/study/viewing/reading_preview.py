"""What a file would give under some answers, for the window to show while it asks for them."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...electrodes.channel import Channel
from ...electrodes.sites import TEN_TEN, map_position, standard_positions
from ...io.discovery.archive import on_disk
from ...io.discovery.detect import detect_format
from ...io.reading import read_recording
from ...io.recording import ReadOptions, Recording
from ...io.timing.sample_table import RateUnknown

# Channels are the same at any rate.
_STAND_IN_HZ = 250
_SAMPLE_S = 30


@dataclass
class ReadingPreview:
    # Each 10-10 site's place on the map.
    sites: dict[str, tuple[float, float]]
    # A text file's headings and first samples.
    first_rows: list[list[str]] = field(default_factory=list)
    # The arrays that could be the signal.
    variables: list[str] = field(default_factory=list)
    channels: tuple[Channel, ...] = ()
    # Of each channel's first seconds.
    sd: list[float] = field(default_factory=list)
    lacks_rate: bool = False
    problem: str = ""


def preview_reading(path: Path, options: ReadOptions) -> ReadingPreview:
    sites = {site: map_position(site, standard_positions()[site]) for site in TEN_TEN}
    preview = ReadingPreview(sites)
    try:
        recording = _read(path, options, preview)
    except InputError as error:
        preview.problem = str(error)
    else:
        header = recording.header
        sample = np.nan_to_num(recording.read(0, round(_SAMPLE_S * header.sfreq)))
        preview.channels, preview.sd = header.channels, sample.std(axis=1).tolist()
    return preview


def _read(path: Path, options: ReadOptions, preview: ReadingPreview) -> Recording:
    """Notes what it can in `preview` even where the reading then fails."""
    from ...io.readers import arrays, text_layout

    format_name = detect_format(on_disk(path))
    if format_name == "text" and (layout := text_layout.preview(on_disk(path))):
        rows = [*([layout.names] if layout.names else []), *layout.first_rows[:4]]
        preview.first_rows = [row[:300] for row in rows]
    try:
        try:
            return read_recording(path, options)
        except RateUnknown:
            preview.lacks_rate = True
            return read_recording(path, options.changed(sfreq=_STAND_IN_HZ))
    except arrays.VariableUnknown as error:
        preview.variables = error.choices
        raise InputError("Choose the array that holds the signal.") from None
