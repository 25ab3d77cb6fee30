"""What all pages and API endpoints are built from."""
