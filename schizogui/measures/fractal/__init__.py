"""Scaling and irregularity of series and of shapes."""
