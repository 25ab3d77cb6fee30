"""Members, their accounts, users, API keys and notices."""
