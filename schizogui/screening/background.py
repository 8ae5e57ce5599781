"""The background: its posterior rhythm, slowing, and differences between the sides."""

from .findings import Finding, PosteriorRhythm
from .scalp import Scalp


def read_background(
    scalp: Scalp, events: list[Finding]
) -> tuple[PosteriorRhythm | None, list[Finding]]:
    """`events` are the discharges and runs, which are no background."""
    return None, []
