"""Speed, memory and cleaning, measured beside the peers. Run `python -m benchmarks`."""
