"""Expired series become cash and trades in the rights, and shorts that lack the rights are warned beforehand."""

from django.urls import reverse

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
    """Turn expired series into cash and delivery trades. A clearing run does this first, and updates limits later."""
    expired = [listed.code for listed in series.listed(turn.reference) if series.expiry_of(listed) < turn.today]
    due = positions.positions(turn.reference, codes=expired)
    for code in expired:
        if held := [position for position in due if position.instrument == code]:
            _deliver(turn, code, held)


def _deliver(turn: Turn, code: str, held: list[Position]) -> None:
    for position in held:
        _pay_result(turn, position)
    trades.set_status(turn, [trade.terms() for trade in positions.undelivered_trades([code])], trades.Status.SETTLED)
    trade_ids = []
    for short, long, rights in margin.pair_for_delivery(held):
        parties = long.member, long.account, short.member, short.account
        trade_ids.append(
            trades.conclude(turn, Trade(PMOZE_A.code, TradeKind.DELIVERY, short.price_grosze, rights, *parties))
        )
    turn.journal(events.SeriesDelivered(instrument=code, price_grosze=held[0].price_grosze, trades=trade_ids))
    # The shorts' rights are now sold, even if the delivery cannot settle. A change of zero has their cover checked,
    # which removes the sell orders that relied on those rights.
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
        link=reverse("futures-deliveries"),
    )


def warn_shorts(turn: Turn, _subject: str = "") -> None:
    for obligation in positions.obligations(turn.reference, turn.today):
        if not obligation.missing:
            continue
        short = obligation.position
        turn.journal(
            events.DeliveryWarned(
                member=short.member, instrument=short.instrument, account=short.account, missing=obligation.missing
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
                delivery=obligation.delivery_at,
                needed=Quantity(short.rights_to_deliver, Unit.KWH),
                missing=Quantity(obligation.missing, Unit.KWH),
            ),
            link=reverse("futures-positions"),
        )
