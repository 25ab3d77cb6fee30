"""What the board does to publication."""
