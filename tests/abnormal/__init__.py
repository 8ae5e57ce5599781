"""Simulated abnormalities to add to a signal, one module for each kind."""
