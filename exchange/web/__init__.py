"""What all pages and API calls are built from."""
