"""The trading rules as plain Python, with no clock, storage or network."""
