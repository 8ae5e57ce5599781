"""Cleaning and references."""
