"""Runs of rhythmic or evolving activity."""
