"""Membership's calls."""

from exchange.membership.api import accounts, admissions, applications, firms, people

__all__ = ["accounts", "admissions", "applications", "firms", "people"]
