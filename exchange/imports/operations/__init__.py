"""Sending a file, and checking and saving its rows."""
