"""The extra cleared deal that makes up a shortfall: the request, two consents, and the proposal."""

from datetime import date

from django.db.models import Q
from django.urls import reverse

from exchange.control.operations.notifying import with_reason
from exchange.members.models import User
from exchange.rules.calendar import DAY, is_business_day
from exchange.rules.markets import OTC, RPM
from exchange.rules.orders import Side
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Quantity
from exchange.sequencer import notices, timetable
from exchange.sequencer.runner import sequenced
from exchange.sequencer.timetable import Slot
from exchange.sequencer.turn import Turn
from exchange.supervision.operations import audiences
from otc import events, labels, queries, rules
from otc.models import Deal, ExtraDeal
from otc.operations import counterparties, deals

Status = ExtraDeal.Status
CLOSE_ENTRY = "close_otc_entry"
MOST_DAYS_AHEAD = 30


def request_extra_deal(
    *, by: User, instrument: str, quantity: int, price_grosze: int, seller: str, day: date, account: str | None = None
) -> ExtraDeal:
    """Ask to buy an account's missing rights from `seller`, an OTC code, on a day that is no OTC day."""
    member = by.member_code
    attempt = events.OtcRefused(
        member=member,
        instrument=instrument,
        action="request_extra",
        cleared=True,
        quantity=quantity,
        price_grosze=price_grosze,
        day=day,
    )
    with sequenced(by, counterparties.NamingAttempt(attempt)) as turn:
        rules.require_access(turn.reference, member, account or member)
        _require_extra_day(turn, day)
        extra = ExtraDeal(
            instrument=rules.dealt_instrument(turn.reference, instrument, day),
            buyer=turn.reference.members[member],
            account_id=account or member,
            missing=queries.missing(account or member, instrument),
            named_as=seller,
            requested_at=turn.now,
            quantity=quantity,
            price_grosze=price_grosze,
            day=day,
        )
        _require_shortfall(extra)
        extra.seller = counterparties.find(turn, member, seller, cleared=True, field="seller")
        extra.save()
        event = events.OtcExtraRequested(
            **events.extra_fields(extra),
            account=extra.account_id,
            seller=extra.seller_id,
            quantity=quantity,
            price_grosze=price_grosze,
            day=day,
        )
        turn.journal(event)
        closes = rules.extra_hours(turn.reference.calendar, day).closes
        timetable.schedule(turn, timetable.steps()[CLOSE_ENTRY], Slot(closes, f"request {extra.id}", RPM))
        subject = Phrase("Request %(id)s for an extra OTC deal waits for your answer", id=extra.id)
        _notify(turn, extra, audiences.CLEARING, subject)
        return extra


def _require_extra_day(turn: Turn, day: date) -> None:
    calendar = turn.reference.calendar
    if rules.extra_hours(calendar, day).closes <= turn.now or day > turn.today + DAY * MOST_DAYS_AHEAD:
        raise Refusal(
            "invalid",
            "Name a day on which entry has not yet closed, at most %(days)s days ahead.",
            field="day",
            days=MOST_DAYS_AHEAD,
        )
    if not is_business_day(day):
        raise Refusal("invalid", "An extra deal is made on a business day.", field="day")
    if calendar.session(OTC, day):
        raise Refusal("invalid", "%(day)s is an OTC day, so an ordinary deal will do.", field="day", day=day)


def _require_shortfall(extra: ExtraDeal) -> None:
    account_and_instrument = {"account": extra.account_id, "instrument": extra.instrument_id}
    if not extra.missing:
        raise Refusal(
            "not_allowed",
            "Account %(account)s has no shortfall in %(instrument)s.",
            field="account",
            **account_and_instrument,
        )
    rules.require_cleared_size(extra.instrument, extra.quantity)
    if extra.quantity > max(extra.missing, extra.instrument.min_cleared_quantity or 0):
        raise Refusal(
            "too_large",
            "The request is for %(quantity)s, and the shortfall is %(missing)s.",
            field="quantity",
            quantity=extra.amount,
            missing=Quantity(extra.missing, extra.unit),
        )
    if other := ExtraDeal.objects.filter(status__in=ExtraDeal.OPEN, **account_and_instrument).first():
        raise Refusal("duplicate", "Request %(id)s for this shortfall is still open.", id=other.id)


def answer_extra_deal(*, by: User, extra_id: int, agree: bool, reason: str = "") -> ExtraDeal:
    """The clearing house's answer, which comes before the board's decision."""
    _require_reason(reason, consents=agree)
    with sequenced(by) as turn:
        extra = _request_with_status(by, extra_id, Status.REQUESTED)
        extra.status = Status.AGREED if agree else Status.DECLINED
        extra.answered_at = turn.now
        extra.clearing_reason = reason
        extra.save()
        if agree:
            turn.journal(events.OtcExtraAgreed(**events.extra_fields(extra), reason=reason))
            subject = Phrase("Request %(id)s for an extra OTC deal waits for your answer", id=extra.id)
            _notify(turn, extra, audiences.BOARD, subject)
        else:
            _record_declined(turn, extra, reason)
        return extra


def decide_extra_deal(*, by: User, extra_id: int, allow: bool, reason: str = "") -> ExtraDeal:
    """The board may decline at once, but allows only what the clearing house has agreed to."""
    _require_reason(reason, consents=allow)
    with sequenced(by) as turn:
        extra = _request_with_status(by, extra_id, Status.AGREED, *(() if allow else (Status.REQUESTED,)))
        extra.status = Status.ALLOWED if allow else Status.DECLINED
        extra.decided_at = turn.now
        extra.board_reason = reason
        extra.save()
        if allow:
            turn.journal(events.OtcExtraAllowed(**events.extra_fields(extra), reason=reason))
            subject = Phrase("Request %(id)s is allowed: propose the deal on %(day)s", id=extra.id, day=extra.day)
            _notify(turn, extra, audiences.brokers_of(extra.buyer_id), subject)
        else:
            _record_declined(turn, extra, reason)
        return extra


def withdraw_extra_deal(*, by: User, extra_id: int) -> ExtraDeal:
    with sequenced(by) as turn:
        extra = _request_with_status(by, extra_id, *ExtraDeal.OPEN)
        _require_no_deal(extra)
        extra.status = Status.WITHDRAWN
        extra.save()
        turn.journal(events.OtcExtraWithdrawn(**events.extra_fields(extra)))
        return extra


def propose_extra_deal(*, by: User, extra_id: int) -> Deal:
    """Propose the allowed deal on its day. From then on it is confirmed and accepted like any other."""
    with sequenced(by, events.OtcRefused(member=by.member_code, action="propose", request=extra_id)) as turn:
        extra = _request_with_status(by, extra_id, Status.ALLOWED)
        _require_no_deal(extra)
        terms = ("day", "instrument", "quantity", "price_grosze", "buyer", "seller", "named_as")
        deal = Deal(
            extra=extra,
            cleared=True,
            side=Side.BUY,
            buyer_account_id=extra.account_id,
            **{name: getattr(extra, name) for name in terms},
        )
        deals.require_own_side(turn, deal, by.member_code)
        return deals.record_proposal(turn, deal)


def mark_used(turn: Turn, extra: ExtraDeal, deal: Deal) -> None:
    extra.status = Status.USED
    extra.save()
    turn.journal(events.OtcExtraUsed(**events.extra_fields(extra), deal=deal.id))


def lapse_requests(turn: Turn) -> None:
    for extra in ExtraDeal.objects.filter(status__in=ExtraDeal.OPEN, day__lte=turn.today).order_by("id"):
        if rules.extra_hours(turn.reference.calendar, extra.day).closes <= turn.now:
            extra.status = Status.LAPSED
            extra.save()
            turn.journal(events.OtcExtraLapsed(**events.extra_fields(extra)))
            subject = Phrase("Request %(id)s for an extra OTC deal has lapsed", id=extra.id)
            _notify(turn, extra, audiences.brokers_of(extra.buyer_id), subject)


def _request_with_status(by: User, extra_id: int, *statuses: str) -> ExtraDeal:
    extra = queries.extra_deal_seen_by(by, extra_id)
    if extra.status not in statuses:
        state = extra.get_status_display()
        raise Refusal(
            "wrong_state", "This does not fit request %(id)s as it stands: %(state)s.", id=extra.id, state=state
        )
    return extra


def _require_reason(reason: str, *, consents: bool) -> None:
    if not (consents or reason):
        raise Refusal("invalid", "Say why the request is declined.", field="reason")


def _require_no_deal(extra: ExtraDeal) -> None:
    if deal := queries.live_deal(extra):
        raise Refusal("wrong_state", "Deal %(id)s has already been proposed under this request.", id=deal.id)


def _record_declined(turn: Turn, extra: ExtraDeal, reason: str) -> None:
    turn.journal(events.OtcExtraDeclined(**events.extra_fields(extra), reason=reason))
    subject = Phrase("Request %(id)s for an extra OTC deal is declined", id=extra.id)
    _notify(turn, extra, audiences.brokers_of(extra.buyer_id), subject, reason)


def _notify(turn: Turn, extra: ExtraDeal, to: Q, subject: Phrase, reason: str = "") -> None:
    body = Phrase(
        "To make up a shortfall, %(member)s would buy %(quantity)s of %(instrument)s at %(price)s on %(day)s.",
        member=extra.buyer.name,
        quantity=extra.amount,
        instrument=extra.instrument_id,
        price=labels.price(extra.price_grosze, extra.unit),
        day=extra.day,
    )
    notices.notify(
        turn,
        to,
        f"otc_extra_{extra.status}",
        subject,
        with_reason(body, reason),
        link=reverse("otc-extra-deal", args=[extra.id]),
    )
