"""Reads, each limited to what its user may see."""
