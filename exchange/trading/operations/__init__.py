"""Changes to orders, cover and trades."""
