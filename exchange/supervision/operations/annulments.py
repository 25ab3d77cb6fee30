"""The exchange's own cancellations: after a malfunction of the bands, and of an RTPM session or series."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from django.urls import reverse
from django.utils.translation import gettext_noop

from exchange.control.operations import suspensions
from exchange.control.operations.notifying import announce_decision, with_reason
from exchange.members.models import User
from exchange.publication.operations import results
from exchange.rules.calendar import WARSAW
from exchange.rules.markets import RTPM
from exchange.rules.orders import Order, Status
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.supervision import events
from exchange.supervision.models import Annulment
from exchange.supervision.operations import audiences
from exchange.supervision.operations.cancellations import undo_trades
from exchange.supervision.queries.annulments import trades_to_annul
from exchange.supervision.queries.cancellations import cancellable_trades
from exchange.trading.models import Trade
from exchange.trading.operations import sessions

_MOST_NAMED = 20


def cancel_after_malfunction(*, by: User, trades: Sequence[int], reason: str) -> Annulment:
    """Cancel trades made while the price bands did not work. No party is asked."""
    with sequenced(by) as turn:
        cancelled = cancellable_trades(by, trades, turn.now)
        codes = sorted({trade.instrument_id for trade in cancelled})
        annulment = Annulment(
            kind=Annulment.Kind.BAND_MALFUNCTION,
            by=by,
            reason=reason,
            instrument_id=codes[0] if len(codes) == 1 else None,
        )
        _carry_out(
            turn, annulment, cancelled, gettext_noop("Trades made while the bands malfunctioned were cancelled.")
        )
        markets = {trade.instrument.market for trade in cancelled}
        title = Phrase("Trades in %(instruments)s were cancelled", instruments=", ".join(codes))
        text = Phrase("Trades cancelled because the price bands malfunctioned: %(count)s.", count=len(cancelled))
        announce_decision(
            turn, markets.pop() if len(markets) == 1 else None, "annulment", title, with_reason(text, reason)
        )
        return annulment


def annul(
    *,
    by: User,
    reason: str,
    remove_orders: bool,
    take_new_orders: bool,
    instrument: str | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
    resume_at: datetime | None = None,
) -> Annulment:
    """Annul the RTPM session so far or, with `instrument`, a series' trades from `since` to `until` or now.

    Without new orders, trading is suspended until `resume_at`: by default the close of this session or the next.
    """
    if resume_at and take_new_orders:
        raise Refusal("invalid", "A time to resume is needed only if new orders are not taken.", field="resume_at")
    with sequenced(by) as turn:
        trades = trades_to_annul(turn.reference, turn.now, instrument=instrument, since=since, until=until)
        kind = Annulment.Kind.SERIES if instrument else Annulment.Kind.SESSION
        annulment = Annulment(kind=kind, by=by, reason=reason, instrument_id=instrument or None, since=since)
        annulment.until = min(until or turn.now, turn.now) if instrument else None
        # Suspend and remove orders first: cancelling trades moves the dynamic band, which could end a balancing.
        if not take_new_orders:
            if resume_at and resume_at <= turn.now:
                raise Refusal("invalid", "The end must be after %(now)s.", field="resume_at", now=turn.now)
            annulment.suspension = suspensions.suspend(
                by=by,
                market=None if instrument else RTPM,
                instrument=instrument,
                until=resume_at or turn.reference.calendar.next_session(RTPM, turn.now).closes,
                reason=reason,
            )
        if remove_orders:
            annulment.removed_orders = _remove_orders(turn, instrument)
        public_reason = gettext_noop("The board annulled trades of this session.")
        _carry_out(turn, annulment, trades, public_reason)
        if not trades:
            # Without trades the results may still change, since a settlement price can come from orders alone.
            results.correct(turn, RTPM, turn.today, reason=public_reason)
        _announce_annulment(turn, annulment, remove_orders=remove_orders)
        return annulment


def _remove_orders(turn: Turn, instrument: str | None) -> int:
    codes = (
        {instrument}
        if instrument
        else {series.code for series in turn.reference.instruments.values() if series.market == RTPM}
    )

    def on_the_market(order: Order) -> bool:
        return order.instrument in codes and order.status is not Status.LOCAL

    return len(sessions.remove_orders(turn, on_the_market, reason="annulled"))


def _carry_out(turn: Turn, annulment: Annulment, trades: Sequence[Trade], public_reason: str) -> None:
    annulment.at = turn.now
    annulment.trade_count = len(trades)
    annulment.save()
    annulment.trades.add(*trades)
    turn.journal(
        events.AnnulmentDecided(
            instrument=annulment.instrument_id or "",
            id=annulment.id,
            scope=annulment.kind,
            since=annulment.since,
            until=annulment.until,
            trade_count=len(trades),
            removed_orders=annulment.removed_orders,
            suspension=annulment.suspension_id,
            reason=annulment.reason,
        )
    )
    undo_trades(turn, trades, public_reason=public_reason)
    by_member: dict[str, list[int]] = defaultdict(list)
    for trade in trades:
        for member in {trade.buyer_id, trade.seller_id}:
            by_member[member].append(trade.id)
    for member, ids in sorted(by_member.items()):
        numbers = ", ".join(map(str, ids[:_MOST_NAMED])) + (", …" if len(ids) > _MOST_NAMED else "")
        notices.notify(
            turn,
            audiences.brokers_of(member),
            "trades_cancelled",
            Phrase("Your trades cancelled by the exchange: %(count)s", count=len(ids)),
            Phrase("These trades count as never made: %(numbers)s.", numbers=numbers),
            link=f"{reverse('trades')}?status=cancelled",
        )


def _announce_annulment(turn: Turn, annulment: Annulment, *, remove_orders: bool) -> None:
    if annulment.since and annulment.until:
        title = Phrase(
            "Trades in %(instrument)s from %(since)s to %(until)s are annulled",
            instrument=annulment.instrument_id,
            since=f"{annulment.since.astimezone(WARSAW):%H:%M:%S}",
            until=f"{annulment.until.astimezone(WARSAW):%H:%M:%S}",
        )
    else:
        title = Phrase("The RTPM session is annulled")
    text = Phrase(
        "Trades that count as never made: %(count)s. %(resting)s %(new)s",
        count=annulment.trade_count,
        resting=Phrase("Resting orders are removed.") if remove_orders else Phrase("Resting orders stay."),
        new=Phrase("No new orders are taken until %(until)s.", until=annulment.suspension.until)
        if annulment.suspension
        else Phrase("New orders are taken as usual."),
    )
    announce_decision(turn, RTPM, "annulment", title, with_reason(text, annulment.reason))
