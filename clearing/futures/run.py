"""The futures' part in a clearing run and in a withdrawal."""

from clearing.futures.operations.delivery import deliver_expired
from clearing.futures.operations.margin_calls import call_margins
from clearing.futures.operations.margins import margin_needed, set_margins

__all__ = ["call_margins", "deliver_expired", "margin_needed", "set_margins"]
