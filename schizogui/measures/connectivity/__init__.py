"""Coupling between channels, and the graphs that it makes."""
