"""Subjects, settings, stored results and the job runner."""
