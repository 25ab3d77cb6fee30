"""Writing reference data. The apps above call these inside their own turns."""
