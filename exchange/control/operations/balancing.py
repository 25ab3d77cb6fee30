"""The session operator's part in a balancing."""

from datetime import datetime

from django.urls import reverse

from exchange.control import events
from exchange.control.models import ConsultedMember
from exchange.control.operations.notifying import announce_decision, with_reason
from exchange.members.models import User
from exchange.rules import uncrossing
from exchange.rules.markets import RTPM
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Money
from exchange.sequencer.runner import sequenced
from exchange.trading import queries
from exchange.trading.store import change_state


def approve_balancing(*, by: User, code: str, price_grosze: int | None = None, reason: str = "") -> None:
    """Execute a balancing outside the dynamic band. With `price_grosze`, only at the price that the operator saw."""
    with sequenced(by) as turn:
        turn.reference.require_running(turn.reference.instrument(code).market)
        outcome = queries.indicative(code) if price_grosze else None
        if outcome and price_grosze not in (outcome.low_grosze, outcome.high_grosze):
            raise Refusal(
                "wrong_state", "The price has moved to %(price)s since you saw it.", price=Money(outcome.low_grosze)
            )
        turn.journal(events.BalancingApproved(instrument=code, reason=reason))
        with change_state(turn) as state:
            uncrossing.approve_balancing(state, state.listings[code])


def extend_balancing(*, by: User, code: str, until: datetime, reason: str) -> None:
    """Collect orders for longer. The close ends a balancing whatever its age."""
    with sequenced(by) as turn:
        market = turn.reference.instrument(code).market
        turn.reference.require_running(market)
        session = turn.reference.calendar.session(market, turn.today)
        if session and turn.now < session.closes < until:
            raise Refusal("invalid", "The session closes at %(closes)s.", field="until", closes=session.closes)
        turn.journal(events.BalancingExtended(instrument=code, until=until, reason=reason))
        with change_state(turn) as state:
            uncrossing.extend_balancing(state, state.listings[code], until)


def set_consulted_members(*, by: User, members: list[str], reason: str = "") -> None:
    """Replace the published list of members that the operator may consult."""
    with sequenced(by) as turn:
        wanted = sorted(set(members))
        for code in wanted:
            turn.reference.member(code, field="members")
            if (code, RTPM) not in turn.reference.admissions:
                raise Refusal(
                    "not_admitted",
                    "%(member)s is not admitted to %(market)s.",
                    field="members",
                    member=code,
                    market=RTPM,
                )
        ConsultedMember.objects.exclude(member__in=wanted).delete()
        ConsultedMember.objects.bulk_create(
            [ConsultedMember(member_id=code, since=turn.today) for code in wanted], ignore_conflicts=True
        )
        turn.journal(events.BalancingConsultedMembers(members=wanted, reason=reason))
        text = Phrase("The list is now empty.")
        if wanted:
            names = ", ".join(turn.reference.members[code].name for code in wanted)
            text = Phrase("Before approving a price, the session operator may consult: %(names)s.", names=names)
        title = Phrase("Members consulted in a balancing")
        announce_decision(
            turn, RTPM, "consulted_members", title, with_reason(text, reason), link=reverse("consulted-members")
        )
