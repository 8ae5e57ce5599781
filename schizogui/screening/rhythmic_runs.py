"""Runs of rhythmic or evolving activity that stand out from the background."""

from .findings import Finding
from .scalp import Scalp


def find_rhythmic_runs(scalp: Scalp) -> list[Finding]:
    return []
