"""Admitting firms, and managing their users, accounts and keys."""
