"""From an amplifier's stream to a file, and a running look at the signal."""
