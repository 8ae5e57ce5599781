"""Spikes, sharp waves, spike-and-wave and periodic discharges."""
