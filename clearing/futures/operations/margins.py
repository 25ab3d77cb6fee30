"""Setting each member's margin."""

from clearing.futures import events
from clearing.futures.queries.positions import margins_needed
from clearing.models import Margin
from exchange.sequencer.turn import Turn


def set_margins(turn: Turn) -> None:
    """Store and journal the margins that have changed. A clearing run does this after settling, before limits."""
    needed = margins_needed(turn)
    before = dict(Margin.objects.values_list("member", "amount_grosze"))
    changed = [
        Margin(member_id=member, amount_grosze=needed.get(member, 0))
        for member in sorted(needed | before)
        if needed.get(member, 0) != before.get(member, 0)
    ]
    Margin.objects.bulk_create(
        changed, update_conflicts=True, unique_fields=["member"], update_fields=["amount_grosze"]
    )
    for margin in changed:
        turn.journal(events.MarginSet(member=margin.member_id, amount_grosze=margin.amount_grosze))
