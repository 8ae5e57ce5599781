"""Filters, gaps, noise and independent components."""
