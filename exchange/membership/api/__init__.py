"""Membership's calls."""

from exchange.membership.api import accounts, admissions, api_keys, applications, firms, people

__all__ = ["accounts", "admissions", "api_keys", "applications", "firms", "people"]
