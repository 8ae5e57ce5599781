"""Spikes, sharp waves, spike-and-wave and periodic discharges."""

from .finding import find_discharges

__all__ = ["find_discharges"]
