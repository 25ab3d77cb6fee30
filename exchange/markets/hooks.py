"""What markets register with the sequencer."""

from exchange.markets.reference import Reference
from exchange.sequencer.hooks import NEW_REFERENCE

NEW_REFERENCE.register(Reference)
