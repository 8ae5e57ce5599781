"""A study's folder, and the changes made to it."""
