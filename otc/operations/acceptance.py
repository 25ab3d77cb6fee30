"""The end of entry: each deal becomes a trade or is dropped."""

from exchange.publication.operations import results
from exchange.rules.events import Trade, TradeKind
from exchange.rules.markets import OTC
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import timetable
from exchange.sequencer.timetable import Slot
from exchange.sequencer.turn import Turn
from exchange.supervision.labels import DROP_REASONS
from exchange.supervision.steps import REVIEW
from exchange.trading.operations import cover, trades
from otc import queries, rules
from otc.models import Deal, DealEvent
from otc.operations import extra, records

Kind = DealEvent.Kind


def accept_or_drop_deals(turn: Turn) -> None:
    """Accept or drop each deal whose deadline has passed, in time priority, and compute the day's OTC results."""
    calendar = turn.reference.calendar
    session = calendar.session(OTC, turn.today)
    has_results = session is not None and session.closes <= turn.now
    any_closed = False
    for deal in queries.open_deals():
        deadline = rules.deadline_of(calendar, deal)
        if deadline and turn.now < deadline:
            continue
        any_closed = True
        if reason := _drop_reason(turn, deal) if deadline else "market_closed":
            _drop(turn, deal, reason)
        else:
            _accept(turn, deal)
            has_results = True
    if has_results:
        results.set_otc_results(turn, turn.today)
    if any_closed:
        # Schedule surveillance's review: an extra deal's day has none, and the regular one may already have run
        # while the market was halted.
        timetable.schedule(turn, REVIEW, Slot(turn.now, OTC))


def _drop_reason(turn: Turn, deal: Deal) -> str:
    """Why the deal must be dropped, as a code. Empty if it can be accepted."""
    if deal.status == Deal.Status.PROPOSED:
        return "unconfirmed"
    parties = deal.seller_id, deal.buyer_id
    try:
        rules.require_not_suspended(turn.reference, deal.instrument)
        for member in parties:
            rules.require_access(turn.reference, member, deal.account_of(member) or member)
        for member in parties:
            rules.require_cover(cover.totals(turn), deal, member)
    except Refusal as refusal:
        return refusal.code
    return ""


def _accept(turn: Turn, deal: Deal) -> None:
    assert deal.buyer_account_id and deal.seller_account_id
    trade = Trade(
        deal.instrument_id,
        TradeKind.OTC_CLEARED if deal.cleared else TradeKind.OTC_UNCLEARED,
        deal.price_grosze,
        deal.quantity,
        deal.buyer_id,
        deal.buyer_account_id,
        deal.seller_id,
        deal.seller_account_id,
    )
    deal.trade_id = trades.conclude(turn, trade)
    deal.status = Deal.Status.ACCEPTED
    records.save(turn, deal, Kind.ACCEPTED)
    if deal.extra:
        extra.mark_used(turn, deal.extra, deal)
    subject = Phrase("OTC deal %(id)s is accepted", id=deal.id)
    sequel = Phrase("It is now trade %(trade)s. Your confirmation is on the deal's page.", trade=deal.trade_id)
    for member in (deal.buyer_id, deal.seller_id):
        records.notify_party(turn, deal, member, Kind.ACCEPTED, subject, sequel)


def _drop(turn: Turn, deal: Deal, reason: str) -> None:
    deal.status = Deal.Status.DROPPED
    deal.reason = reason
    records.save(turn, deal, Kind.DROPPED)
    subject = Phrase("OTC deal %(id)s is dropped", id=deal.id)
    sequel = Phrase("This deal was not made. %(reason)s", reason=DROP_REASONS.get(reason, reason))
    for member in (deal.buyer_id, deal.seller_id):
        records.notify_party(turn, deal, member, Kind.DROPPED, subject, sequel)
