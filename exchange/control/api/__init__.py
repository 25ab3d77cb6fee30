"""The API endpoints of the board and the session operator."""

from exchange.control.api import calendar, emergency, instruments, room, settings, suspensions

__all__ = ["calendar", "emergency", "instruments", "room", "settings", "suspensions"]
