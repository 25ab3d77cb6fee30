"""Setting each member's margin."""

from clearing.futures import events
from clearing.futures.queries import positions
from clearing.models import Margin
from exchange.sequencer.turn import Turn


def _needed(turn: Turn, member: str | None = None) -> dict[str, int]:
    held = positions.positions(turn.reference, member=member)
    requirements = positions.requirements(turn.reference, turn.today, held)
    return {code: requirement.total_grosze for code, requirement in requirements.items()}


def set_margins(turn: Turn) -> None:
    """Store and journal the margins that have changed. A clearing run does this after settling, before limits."""
    needed = _needed(turn)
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


def margin_needed(turn: Turn, member: str) -> int:
    """What the member's present positions would need, in grosze."""
    return _needed(turn, member).get(member, 0)
