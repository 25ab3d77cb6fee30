"""The calls of the board and the session operator."""

from exchange.control.api import instruments, suspensions

__all__ = ["instruments", "suspensions"]
