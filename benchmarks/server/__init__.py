"""What a web node gets for the benchmarks only: the bare INSERT, and a count of each page's queries."""
