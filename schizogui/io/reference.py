"""Put back the reference electrode that a file names and leaves out, or stores as a flat line."""

import numpy as np

from ..base.arrays import Array
from ..base.flags import Flag, note
from ..electrodes.channel import Channel
from ..electrodes.placement import place
from .units import MICROVOLTS

_FEWEST_ELECTRODES = 3
# Under the average reference, the electrodes' mean is smaller than this share of one of them.
_AVERAGED = 0.02


def with_reference(
    channels: list[Channel], site: str, sample: Array
) -> tuple[list[Channel], list[Flag]]:
    """The channels with the reference at `site` marked, or added after them.

    `sample` is some seconds of `channels`, in which a later re-referencing would show.
    """
    rows = [row for row, channel in enumerate(channels) if channel.kind == "eeg"]
    if len(rows) < _FEWEST_ELECTRODES or sample.shape[1] < 2:
        return channels, []
    changes = np.nan_to_num(np.diff(sample))
    names = [channel.name for channel in channels]
    if site in names:
        row = names.index(site)
        if row not in rows or changes[row].any():
            return channels, []
        marked = channels[row].changed(is_reference=True, marked_bad=False)
        return [*channels[:row], marked, *channels[row + 1 :]], []
    if changes[rows].mean(axis=0).std() <= _AVERAGED * np.median(changes[rows].std(axis=1)):
        return channels, []
    absent = Channel(name=site, label=site, kind="eeg", unit=MICROVOLTS, is_reference=True)
    text = f"The file leaves out its reference, {site}, which was put back as zeros."
    return [*channels, *place([absent], {}, False, {})], [note("reference-added", text)]
