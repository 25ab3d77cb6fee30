"""What the board and the session operator decide."""
