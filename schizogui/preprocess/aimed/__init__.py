"""Filters aimed at one artefact each. Having no random start, they give steady numbers."""
