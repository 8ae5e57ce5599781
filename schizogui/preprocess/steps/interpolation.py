"""Replace the channels that were left out by their neighbours' signal."""

import numpy as np

from ...base.errors import NotApplicable
from ...base.flags import note
from ...base.text import listed
from ..cleaning import Cleaning
from ..declaration import NoSettings, Step
from ..operators import FEWEST_PLACED, interpolation_matrix


def apply(cleaning: Cleaning, settings: NoSettings) -> None:
    channels, good = cleaning.raw.channels, cleaning.good
    placed = [row for row, c in enumerate(channels) if c.position and cleaning.raw.kind == "eeg"]
    can_fill = len(set(placed) & set(good)) >= FEWEST_PLACED - 2
    filled = [row for row in placed if row not in good and can_fill]
    matrix = np.eye(len(channels))
    if filled:
        within = [placed.index(row) for row in filled]
        spline = interpolation_matrix(tuple(channels[row] for row in placed), within)
        matrix[np.ix_(placed, placed)] = spline
    sites = cleaning.settings.only_sites
    wanted = [row for row, channel in enumerate(channels) if not sites or channel.name in sites]
    if not (kept := sorted({*good, *filled}.intersection(wanted))):
        text = "Every electrode that is asked for is flat or rejected."
        raise NotApplicable(text, "no-brain-channel")
    if dropped := [channels[row].name for row in wanted if row not in kept]:
        text = f"Left out rather than interpolated: {listed(dropped)}."
        cleaning.flags.append(note("channels-dropped", text))
    cleaning.channels = tuple(channels[row] for row in kept)
    cleaning.fill = matrix[np.ix_(kept, good)]


STEP = Step(
    name="interpolation",
    title="the interpolation",
    order=80,
    version=2,
    settings=NoSettings,
    apply=apply,
    flags=("channels-dropped",),
    describe=lambda settings: "Any electrode left out was replaced by spherical splines.",
)
