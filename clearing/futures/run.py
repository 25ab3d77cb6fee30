"""The futures' part in a clearing run and in a withdrawal."""

from collections.abc import Collection

from clearing.models import Margin
from exchange.markets.turn import Turn


def deliver_expired(turn: Turn) -> None:
    """First in a run: turn expired series into cash and delivery trades. The run tells the exchange of the limits."""


def set_margins(turn: Turn) -> None:
    """After the run's settlements, before it tells the exchange of the limits."""


def call_margins(turn: Turn, members: Collection[str]) -> None:
    """After these members' limits have changed."""


def margin_needed(turn: Turn, member: str) -> int:
    """What the member's present positions would need, in grosze."""
    return Margin.objects.filter(member=member).values_list("amount_grosze", flat=True).first() or 0
