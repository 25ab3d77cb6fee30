"""The board's and the operator's controls over trading."""
