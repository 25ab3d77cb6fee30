"""The clearing house's pages."""
