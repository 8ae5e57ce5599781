"""BIDS datasets, the public cohort and the simulated example."""
