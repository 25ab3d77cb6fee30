"""Membership's API endpoints."""

from exchange.membership.api import accounts, admissions, api_keys, applications, members, users

__all__ = ["accounts", "admissions", "api_keys", "applications", "members", "users"]
