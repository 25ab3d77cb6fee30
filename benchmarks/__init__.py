"""Kurs measured beside its peers and baselines. `python -m benchmarks --help` lists the rows."""
