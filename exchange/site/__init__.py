"""Puts the apps together and runs them."""
