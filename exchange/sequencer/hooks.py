"""What the sequencer asks of the apps above it."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from exchange.hooks import Hook

if TYPE_CHECKING:
    from exchange.markets.reference import Reference

# Makes an empty cache of the reference data, which commands read as `turn.reference`.
NEW_REFERENCE: "Hook[Callable[[], Reference]]" = Hook("new_reference")
