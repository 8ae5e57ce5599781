"""Which files are recordings, of what format, and which belong together."""
