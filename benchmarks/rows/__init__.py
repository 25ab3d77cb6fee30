"""Each module has one `run(lab)`, which yields the lines of its part of the report."""
