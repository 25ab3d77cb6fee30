"""An exchange with one safeguard switched off, which the fault run must catch."""

from exchange.site.settings import *  # noqa: F403

INSTALLED_APPS = [*INSTALLED_APPS, "tests.faults.control.apps.Control"]  # noqa: F405
