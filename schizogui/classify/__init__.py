"""Classifiers that work on the feature table."""
