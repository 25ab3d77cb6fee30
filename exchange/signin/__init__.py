"""Signing in, and each user's own settings and inbox."""
