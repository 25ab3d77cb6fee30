"""The fictional exchange that `kurs demo` opens."""

from collections.abc import Callable


def prepare(progress: Callable[[str], None]) -> None:
    """Called on every start of the demo, on a migrated sandbox, before the site opens."""
    progress("The demo opens as an empty sandbox.")
