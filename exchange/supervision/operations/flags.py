"""Surveillance: raising flags after each close, and closing them after a review."""

from collections.abc import Iterator

from django.db.models import Count, F, Sum
from django.urls import reverse

from exchange.members.models import User
from exchange.rules.events import OTC_KINDS, SESSION_KINDS
from exchange.rules.markets import OTC, RIF
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import WHOLE_BP, divide_half_up
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.supervision import events, parameters
from exchange.supervision.hooks import DROPPED_DEALS
from exchange.supervision.models import Flag
from exchange.supervision.operations import audiences
from exchange.supervision.queries import flags as queries
from exchange.supervision.queries.positions import exposures
from exchange.trading.models import Trade


def raise_flags(turn: Turn, market: str) -> None:
    """Flag what happened today on a market that has closed, or in OTC deals."""
    flags = [*_far_prices(turn), *_dropped_deals(turn)] if market == OTC else [*_self_trades(turn, market)]
    if market == RIF:
        flags += _excess_positions()
    if not flags:
        return
    known = set(Flag.objects.filter(day=turn.today).values_list("kind", "instrument", "subject"))
    new = [flag for flag in flags if (flag.kind, flag.instrument_id, flag.subject) not in known]
    for flag in new:
        flag.day = turn.today
        flag.raised_at = turn.now
        flag.save()
        turn.journal(
            events.FlagRaised(
                member=flag.member_id, instrument=flag.instrument_id, id=flag.id, flag=flag.kind, **flag.figures
            )
        )
        if flag.kind == Flag.Kind.POSITION_LIMIT:
            to = audiences.brokers_of(flag.member_id) | audiences.SUPERVISOR
            title = Phrase("The position limit in %(instrument)s is exceeded", instrument=flag.instrument_id)
            notices.notify(turn, to, "position_exceeded", title, queries.summary(flag), link=reverse("position-limits"))
    if new:
        title = Phrase("New surveillance flags: %(count)s", count=len(new))
        text = Phrase("They concern today's trading on %(market)s, and wait for a review.", market=market)
        link = f"{reverse('flags')}?status=open"
        notices.notify(turn, audiences.CONTROL, "flags_raised", title, text, link=link, mail=False)


def _self_trades(turn: Turn, market: str) -> Iterator[Flag]:
    """One flag per member, instrument and day, so that one member's many self-trades do not bury other flags."""
    own = Trade.objects.filter(day=turn.today, instrument__market=market, kind__in=SESSION_KINDS, buyer=F("seller"))
    totals = own.exclude(status=Trade.Status.CANCELLED).values_list("instrument", "buyer")
    for instrument, member, count, quantity in totals.annotate(Count("id"), Sum("quantity")).order_by(
        "instrument", "buyer"
    ):
        figures = {"trades": count, "quantity": quantity}
        yield Flag(
            kind=Flag.Kind.SELF_TRADE, instrument_id=instrument, subject=member, member_id=member, figures=figures
        )


def _far_prices(turn: Turn) -> Iterator[Flag]:
    widest_bp = turn.reference.value(parameters.OTC_DEVIATION, turn.today)
    trades = list(Trade.objects.filter(day=turn.today, kind__in=OTC_KINDS).order_by("id"))
    latest = {code: queries.latest_index(code) for code in {trade.instrument_id for trade in trades}}
    for trade in trades:
        if (index := latest[trade.instrument_id]) is None:
            continue
        gap = abs(trade.price_grosze - index.grosze) * WHOLE_BP
        if gap > widest_bp * index.grosze:
            yield Flag(
                kind=Flag.Kind.OTC_PRICE,
                instrument_id=trade.instrument_id,
                subject=str(trade.id),
                member_id=trade.buyer_id,
                counterparty_id=trade.seller_id,
                figures={
                    "price_grosze": trade.price_grosze,
                    "index_grosze": index.grosze,
                    "index_day": index.day.isoformat(),
                    "gap_bp": divide_half_up(gap, index.grosze),
                },
            )


def _dropped_deals(turn: Turn) -> Iterator[Flag]:
    for deal in DROPPED_DEALS.get()(turn.today):
        yield Flag(
            kind=Flag.Kind.DROPPED_DEAL,
            instrument_id=deal.instrument,
            subject=str(deal.id),
            member_id=deal.buyer,
            counterparty_id=deal.seller,
            figures={"reason": deal.reason},
        )


def _excess_positions() -> Iterator[Flag]:
    for exposure in exposures():
        if exposure.exceeded:
            yield Flag(
                kind=Flag.Kind.POSITION_LIMIT,
                instrument_id=exposure.instrument,
                subject=exposure.holder,
                member_id=exposure.member,
                figures={"counted": exposure.counted, "limit": exposure.limit},
            )


def close_flag(*, by: User, flag_id: int, finding: str) -> Flag:
    with sequenced(by) as turn:
        flag = queries.flag(flag_id)
        if flag.status == Flag.Status.CLOSED:
            raise Refusal("wrong_state", "This flag is already closed.")
        flag.status = Flag.Status.CLOSED
        flag.closed_at = turn.now
        flag.closed_by = by
        flag.finding = finding
        flag.save()
        turn.journal(
            events.FlagClosed(
                member=flag.member_id, instrument=flag.instrument_id, id=flag.id, flag=flag.kind, reason=finding
            )
        )
        return flag
