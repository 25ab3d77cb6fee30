"""The fictional exchange that `kurs demo` opens."""

from exchange.sandbox.demo.opening import build, prepare

__all__ = ["build", "prepare"]
