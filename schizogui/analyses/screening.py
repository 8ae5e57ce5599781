"""The screen as a stored result. It depends on no setting, and so belongs to no pipeline."""

from ..base.errors import NotApplicable
from ..base.flags import note
from ..io.recording import Recording
from ..preprocess.part import corrected_blocks
from ..preprocess.settings import Corrections
from ..screening.screen import screen
from .result import Result

SCREEN = "screen"
# Raise it when the screen finds anything else, so that recordings are screened again.
SCREEN_VERSION = 1


def as_screened(corrections: Corrections) -> Corrections:
    """Those of the user's corrections that the screen heeds."""
    rejected = {name: True for name, is_rejected in corrections.channels.items() if is_rejected}
    return Corrections(blocks=corrections.blocks, channels=rejected)


def screen_result(recording: Recording, corrections: Corrections) -> Result:
    blocks = corrected_blocks(recording.header, corrections)
    try:
        found = screen(recording, blocks, as_screened(corrections).channels)
    except NotApplicable as error:
        # The recording's numbers stand without it.
        return Result(flags=[note("not-screened", error.text)])
    return Result(facts=found.model_dump(mode="json"))
