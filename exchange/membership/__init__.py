"""Applications and admission, and managing members with their users, accounts and keys."""
