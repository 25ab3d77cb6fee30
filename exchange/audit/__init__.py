"""Checking an exchange's tables against its journal."""
