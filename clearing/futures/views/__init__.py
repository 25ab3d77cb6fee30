"""The futures' pages."""
