"""Indices, results, public pages and feeds."""
