"""Speed, memory and quality, measured. Run one with `python -m benchmarks.NAME`."""
