"""Measurements of speed, memory and statistical behaviour. Run one with `python -m benchmarks.NAME`."""
