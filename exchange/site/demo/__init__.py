"""The fictional exchange that `kurs demo` opens."""

from exchange.site.demo.opening import build, prepare

__all__ = ["build", "prepare"]
