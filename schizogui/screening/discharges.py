"""Spikes, sharp waves and spike-and-wave."""

from .findings import Finding
from .scalp import Scalp


def find_discharges(scalp: Scalp) -> list[Finding]:
    return []
