"""The SchizoGUI window."""
