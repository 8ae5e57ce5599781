"""Resting EEG and MEG analysis for schizophrenia research. It does not diagnose."""

__version__ = "0.1.0"
