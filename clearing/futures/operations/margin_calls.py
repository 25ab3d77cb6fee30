"""Margin calls: made when a limit falls below zero, overdue at their deadline, met when it is back at zero."""

from collections.abc import Collection

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from clearing.futures import events, parameters
from clearing.futures.models import MarginCall
from exchange.members import roles
from exchange.rules.calendar import at_minute, next_business_day
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money
from exchange.sequencer import notices, timetable
from exchange.sequencer.turn import Turn
from exchange.trading.operations import cover, sessions

Status = MarginCall.Status


def call_margins(turn: Turn, members: Collection[str]) -> None:
    """Make, revise or meet these members' margin calls. Use it after their limits have changed."""
    unmet = {call.member_id: call for call in MarginCall.objects.filter(met_at=None, member__in=members)}
    for member in members:
        missing_grosze = max(0, -cover.totals(turn).cash_of(member).limit_grosze)
        call = unmet.get(member)
        if call is None:
            if missing_grosze:
                _make(turn, member, missing_grosze)
        elif not missing_grosze:
            _meet(turn, call)
        elif missing_grosze != call.missing_grosze:
            _revise(turn, call, missing_grosze)


def notify_member(turn: Turn, call: MarginCall, kind: str, subject: Phrase, body: Phrase) -> None:
    """Notify the member and the clearing house. From the deadline on, notify the staff who may close it out too."""
    to: Q = notices.members(call.member_id) | notices.staff(roles.CLEARING)
    if turn.now >= call.deadline:
        to |= notices.staff(roles.CONTROL)
    notices.notify(turn, to, kind, subject, body, link=reverse("margin-call", args=[call.id]))


def _make(turn: Turn, member: str, missing_grosze: int) -> None:
    day = next_business_day(turn.today)
    deadline = at_minute(day, turn.reference.value(parameters.CALL_DEADLINE, day))
    call = MarginCall.objects.create(
        member_id=member,
        called_at=turn.now,
        deadline=deadline,
        called_grosze=missing_grosze,
        missing_grosze=missing_grosze,
    )
    turn.journal(events.MarginCallMade(member=member, id=call.id, missing_grosze=missing_grosze, deadline=deadline))
    timetable.schedule(turn, DEADLINE, timetable.Slot(deadline, str(call.id)))
    subject = Phrase("Margin call on %(member)s: %(missing)s", member=member, missing=Money(missing_grosze))
    body = Phrase(
        "The limit is %(missing)s below zero. Pay that in before %(deadline)s, or the exchange may place "
        "close-out orders in the member's name. Until then no cash or allowances are paid out.",
        missing=Money(missing_grosze),
        deadline=deadline,
    )
    notify_member(turn, call, "margin_call", subject, body)


def _revise(turn: Turn, call: MarginCall, missing_grosze: int) -> None:
    grown = missing_grosze > call.missing_grosze
    call.missing_grosze = missing_grosze
    call.save()
    turn.journal(events.MarginCallRevised(member=call.member_id, id=call.id, missing_grosze=missing_grosze))
    if grown:
        body = Phrase(
            "The limit is now %(missing)s below zero. The deadline remains %(deadline)s.",
            missing=Money(missing_grosze),
            deadline=call.deadline,
        )
        notify_member(
            turn, call, "margin_call", Phrase("The margin call on %(member)s has grown", member=call.member_id), body
        )


def _meet(turn: Turn, call: MarginCall) -> None:
    call.status = Status.MET
    call.met_at = turn.now
    call.missing_grosze = 0
    call.save()
    turn.journal(events.MarginCallMet(member=call.member_id, id=call.id))
    sessions.remove_orders(
        turn, lambda order: order.close_out and order.member == call.member_id, reason="margin_call_met"
    )
    subject = Phrase("The margin call on %(member)s is met", member=call.member_id)
    notify_member(turn, call, "margin_call_met", subject, Phrase("The limit is no longer below zero."))


def _mark_overdue(turn: Turn, call_id: str) -> None:
    for call in MarginCall.objects.filter(id=int(call_id), status=Status.OPEN):
        call.status = Status.OVERDUE
        call.save()
        turn.journal(events.MarginCallOverdue(member=call.member_id, id=call.id, missing_grosze=call.missing_grosze))
        subject = Phrase("The margin call on %(member)s is overdue", member=call.member_id)
        body = Phrase(
            "%(missing)s is still missing. The exchange may now place close-out orders in the member's name, "
            "and the member bears the difference in price.",
            missing=Money(call.missing_grosze),
        )
        notify_member(turn, call, "margin_call_overdue", subject, body)


DEADLINE = timetable.Step("margin_call_deadline", _("Deadline of a margin call"), _mark_overdue)
