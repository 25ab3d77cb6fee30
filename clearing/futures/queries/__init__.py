"""Reading series, settlement prices, positions and margin calls."""
