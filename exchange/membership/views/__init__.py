"""Membership's pages."""
