"""A broker's pages."""
