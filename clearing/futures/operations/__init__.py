"""Changes to margins, margin calls, settlement prices and expired series."""
