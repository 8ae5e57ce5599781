"""Channels and where they are: labels, sites, caps and positions. It knows no file."""
