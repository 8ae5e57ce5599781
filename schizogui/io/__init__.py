"""Files to recordings, and participant tables."""
