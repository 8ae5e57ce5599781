"""The screen's findings in sentences. They ask for review, and never name a condition."""

from ..base.text import capitalised, clock, counted, duration, listed
from .findings import Finding

NOT_VALIDATED = "This screen is not clinically validated, and finding nothing excludes nothing."
ASK_FOR_REVIEW = "Have someone who is qualified to read EEG review the traces."
SCREEN_METHOD = (
    "The whole recording was screened before any cleaning, for discharges, rhythmic runs, focal "
    "and diffuse slowing and asymmetry, in the terms of Kane et al. 2017 "
    "(doi:10.1016/j.cnp.2017.07.002) and Hirsch et al. 2021 (doi:10.1097/WNP.0000000000000806)."
)
_TIMES_NAMED = 4
# A span this long is given with its end.
_LONG_S = 5


def title_of(finding: Finding) -> str:
    """Such as 'Spike-and-wave at 3 Hz over the whole head'."""
    rate = f" at {round(finding.hz, 1):g} Hz" if finding.hz else ""
    return f"{capitalised(finding.what)}{rate} {finding.place}"


def sentence_of(finding: Finding) -> str:
    place = finding.place
    where = "" if place.region == "general" else f" ({listed(place.electrodes[:3])})"
    return f"{title_of(finding)}{where}, {_when(finding)}. {finding.remark}".strip()


def _when(finding: Finding) -> str:
    if finding.is_lasting:
        return f"for much of the recording, as at {clock(finding.clearest_s)}"
    times = [
        clock(start_s)
        + (f" for {duration(round(stop_s - start_s))}") * (stop_s - start_s > _LONG_S)
        for start_s, stop_s in finding.spans
    ]
    if len(times := list(dict.fromkeys(times))) <= _TIMES_NAMED:
        return f"at {listed(times)}"
    return f"{counted(len(finding.spans), 'time')}, most clearly at {clock(finding.clearest_s)}"
