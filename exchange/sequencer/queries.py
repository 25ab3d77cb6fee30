"""Whether this venue is a real exchange or a sandbox."""

from exchange.sequencer.models import Venue


def is_sandbox() -> bool:
    return Venue.objects.filter(sandbox=True).exists()
