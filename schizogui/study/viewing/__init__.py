"""What the window asks to see of a recording."""
