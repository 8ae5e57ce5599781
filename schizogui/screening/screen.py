"""Screen a whole recording for what a qualified reader should look at."""

from collections.abc import Collection, Sequence

from ..base.errors import NotApplicable
from ..base.grouping import grouped
from ..io.annotations.events import Block
from ..io.recording import Recording
from .background import read_background
from .discharges import find_discharges
from .findings import Finding, PosteriorRhythm, Screen
from .rhythmic_runs import find_rhythmic_runs
from .scalp import stretches_of


def screen(
    recording: Recording, blocks: Sequence[Block] | None = None, left_out: Collection[str] = ()
) -> Screen:
    """`blocks` replace the file's own, and `left_out` names channels that the user rejected."""
    passing: list[Finding] = []
    backgrounds: list[tuple[PosteriorRhythm | None, list[Finding]]] = []
    electrodes: dict[str, None] = {}
    blocks = recording.header.blocks if blocks is None else blocks
    for scalp in stretches_of(recording, blocks, left_out):
        electrodes |= dict.fromkeys(scalp.names)
        events = [*find_discharges(scalp), *find_rhythmic_runs(scalp)]
        passing += events
        backgrounds.append(read_background(scalp, events))
    if not backgrounds:
        raise NotApplicable("It was not screened, as it has no second of signal.", "not-screened")
    # A long recording holds sleep. The stretch with the fastest rhythm is the most awake.
    rhythm, lasting = max(backgrounds, key=lambda found: (found[0] and found[0].hz) or 0)
    alike = grouped(passing, lambda finding: finding.key).values()
    findings = (*map(_joined, alike), *lasting)
    return Screen(findings=findings, rhythm=rhythm, electrodes=tuple(electrodes))


def _joined(findings: list[Finding]) -> Finding:
    """Those of one kind and place, as the largest of them with the times of all."""
    largest = max(findings, key=lambda finding: finding.amplitude_uv or 0)
    return largest.changed(spans=sorted(span for finding in findings for span in finding.spans))
