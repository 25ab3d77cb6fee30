"""The OpenAPI schema and the page for browsing it."""
