"""Expired series become cash and trades in the rights, and shorts that lack the rights are warned beforehand."""

from clearing.futures import events
from clearing.futures.models import DeliveredPosition
from clearing.futures.queries import positions, series
from clearing.models.ledgers import CashBook
from clearing.operations import ledgers
from exchange.members import roles
from exchange.rules import margin
from exchange.rules.events import Trade, TradeKind
from exchange.rules.instruments import PMOZE_A
from exchange.rules.margin import Position
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money, Quantity, Unit
from exchange.sequencer import notices
from exchange.sequencer.turn import Turn
from exchange.trading.operations import cover, trades

RESULT_CAUSE = "futures_result"


def deliver_expired(turn: Turn) -> None:
    """First in a run: turn expired series into cash and delivery trades. The run tells the exchange of the limits."""
    expired = [one.code for one in series.listed(turn.reference) if series.expiry_of(one) < turn.today]
    due = positions.positions(turn.reference, codes=expired)
    for code in expired:
        if held := [position for position in due if position.instrument == code]:
            _deliver(turn, code, held)


def _deliver(turn: Turn, code: str, held: list[Position]) -> None:
    for position in held:
        _pay_result(turn, position)
    trades.mark(turn, [trade.terms() for trade in positions.undelivered_trades([code])], trades.Status.SETTLED)
    made = []
    for short, long, rights in margin.pair_for_delivery(held):
        parties = long.member, long.account, short.member, short.account
        made.append(
            trades.conclude(turn, Trade(PMOZE_A.code, TradeKind.DELIVERY, short.price_grosze, rights, *parties))
        )
    turn.journal(events.SeriesDelivered(instrument=code, price_grosze=held[0].price_grosze, trades=made))
    # The rights are now promised, even if the trade cannot settle, so sell orders that relied on them must go.
    cover.apply_changes(
        turn, held_changes={(position.account, PMOZE_A.code): 0 for position in held if position.net < 0}
    )


def _pay_result(turn: Turn, position: Position) -> None:
    member, account, code = position.member, position.account, position.instrument
    delivered = DeliveredPosition.objects.create(
        at=turn.now,
        instrument_id=code,
        member_id=member,
        account_id=account,
        net=position.net,
        price_grosze=position.price_grosze,
        gain_grosze=position.gain_grosze,
    )
    seq = turn.journal(
        events.PositionDelivered(
            member=member,
            instrument=code,
            account=account,
            net=position.net,
            price_grosze=position.price_grosze,
            gain_grosze=position.gain_grosze,
        )
    )
    if position.gain_grosze:
        ledgers.move_cash(
            turn,
            seq,
            cause=RESULT_CAUSE,
            amount_grosze=position.gain_grosze,
            source=(member, CashBook.HOUSE),
            target=(member, CashBook.CASH),
            reference=delivered.id,
            note=f"{code}, {account}",
        )
    notices.notify(
        turn,
        notices.members(member),
        "series_delivered",
        Phrase("%(instrument)s has gone to delivery", instrument=code),
        Phrase(
            "Account %(account)s had a net position of %(net)s at the final settlement price of %(price)s. "
            "Its gain or loss, %(gain)s, has been posted to cash. An open position is now a delivery trade in PMOZE_A.",
            account=account,
            net=Quantity(position.net, Unit.CONTRACT),
            price=Money(position.price_grosze),
            gain=Money(position.gain_grosze),
        ),
        link="/futures/deliveries",
    )


def warn_shorts(turn: Turn, _subject: str = "") -> None:
    for owed in positions.obligations(turn.reference, turn.today):
        if not owed.missing:
            continue
        short = owed.position
        turn.journal(
            events.DeliveryWarned(
                member=short.member, instrument=short.instrument, account=short.account, missing=owed.missing
            )
        )
        notices.notify(
            turn,
            notices.members(short.member) | notices.staff(roles.CLEARING),
            "delivery_warning",
            Phrase(
                "%(instrument)s: account %(account)s lacks rights to deliver",
                instrument=short.instrument,
                account=short.account,
            ),
            Phrase(
                "On %(delivery)s the account has to deliver %(needed)s of PMOZE_A, and it is %(missing)s short. "
                "Unless it gets the rights or closes the position by then, the delivery becomes a shortfall.",
                delivery=owed.delivery_at,
                needed=Quantity(short.rights_to_deliver, Unit.KWH),
                missing=Quantity(owed.missing, Unit.KWH),
            ),
            link="/futures/positions",
        )
