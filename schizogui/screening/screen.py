"""Screen a whole recording for what a qualified reader should look at."""

from collections.abc import Collection, Sequence

from ..base.errors import NotApplicable
from ..base.grouping import grouped
from ..base.text import clock
from ..io.annotations.events import Block
from ..io.recording import Recording
from .background.reading import read_background
from .discharges.finding import find_discharges
from .findings import Finding, PosteriorRhythm, Screen
from .rhythmic.runs import find_rhythmic_runs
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
        discharges, runs = find_discharges(scalp), find_rhythmic_runs(scalp)
        # A burst of spike-and-wave is rhythmic too, and is named once.
        events = [*discharges, *(run for run in runs if not _lies_within(run, discharges))]
        rhythm, others = read_background(scalp, events)
        passing += [*events, *(finding for finding in others if not finding.is_lasting)]
        backgrounds.append((rhythm, [finding for finding in others if finding.is_lasting]))
    if not backgrounds:
        raise NotApplicable("It was not screened, as it has no second of signal.", "not-screened")
    # A long recording holds sleep. The stretch with the fastest rhythm is the most awake.
    rhythm, lasting = max(backgrounds, key=lambda found: (found[0] and found[0].hz) or 0)
    alike = grouped(passing, lambda finding: finding.key)
    for finding in lasting:
        alike[finding.key] = [finding]
    findings = tuple(map(_joined, alike.values()))
    return Screen(findings=findings, rhythm=rhythm, electrodes=tuple(electrodes))


def _joined(findings: list[Finding]) -> Finding:
    """Those of one kind and place, as the largest of them with the times of all."""
    largest = max(findings, key=lambda finding: finding.amplitude_uv or 0)
    spans = sorted(span for finding in findings for span in finding.spans)
    is_of_one = largest.remark and any(finding.remark != largest.remark for finding in findings)
    prefix = f"Of the one at {clock(largest.spans[0][0])}: " if is_of_one else ""
    return largest.changed(spans=spans, remark=prefix + largest.remark)


def _lies_within(run: Finding, others: list[Finding]) -> bool:
    """For most of its time."""
    spans = [span for finding in others for span in finding.spans]
    shared_s = sum(
        max(0, min(stop_s, last_s) - max(start_s, first_s))
        for start_s, stop_s in run.spans
        for first_s, last_s in spans
    )
    return shared_s > sum(stop_s - start_s for start_s, stop_s in run.spans) / 2
