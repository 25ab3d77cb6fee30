"""Instruments, the calendar, and the one path that every change takes."""
