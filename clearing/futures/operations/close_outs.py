"""Orders that the exchange places in the name of a member whose margin call is overdue."""

from clearing.futures import events
from clearing.futures.models import CloseOut, MarginCall
from clearing.futures.operations.margin_calls import notify_member
from clearing.futures.queries import margin_calls, positions
from exchange.markets.models import Instrument
from exchange.members.models import Account, User
from exchange.rules.markets import RPM
from exchange.rules.orders import BUY, IMMEDIATE, SELL, Side, Status, Validity
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import MILLI, Money, Quantity, Unit, value_milli
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.trading.operations import cover, orders, sessions
from exchange.trading.store import read_state

# All of these end with the session, so a close-out order cannot outlast a clearing run that changes the member's debt.
VALIDITIES = (Validity.FAK, Validity.FOK, Validity.DAY)


def place_close_out(
    *,
    by: User,
    call_id: int,
    instrument: str,
    side: Side,
    quantity: int,
    price_grosze: int,
    reason: str,
    validity: Validity = Validity.FAK,
    account: str | None = None,
) -> CloseOut:
    if validity not in VALIDITIES:
        raise Refusal("invalid", "A close-out order ends with the session at the latest.", field="validity")
    with sequenced(by) as turn:
        margin_call = margin_calls.margin_call_of(by, call_id)
        if margin_call.status != MarginCall.Status.OVERDUE:
            raise Refusal("wrong_state", "Close-out orders are placed only while a margin call is overdue.")
        holder = turn.reference.account(account or margin_call.member_id, of=margin_call.member_id)
        traded = turn.reference.instrument(instrument)
        _require_reducing(turn, holder, traded, Side(side), quantity, price_grosze)
        # Only a sale of rights may rest. If the member traded for itself meanwhile, any other resting order
        # could end up adding to its obligations.
        if validity not in IMMEDIATE and (traded.market, side) != (RPM, SELL):
            raise Refusal(
                "validity_not_allowed",
                "Only a sale of rights may rest in the book. Any other close-out order executes at once.",
                field="validity",
            )
        order = orders.place_order(
            by=by,
            close_out_for=margin_call.member_id,
            account=holder.code,
            instrument=instrument,
            side=side,
            quantity=quantity,
            price_grosze=price_grosze,
            validity=validity,
        )
        CloseOut.objects.create(order_id=order.id, call=margin_call, reason=reason)
        turn.journal(
            events.CloseOutPlaced(
                member=margin_call.member_id, instrument=instrument, order=order.id, call=margin_call.id, reason=reason
            )
        )
        body = Phrase(
            "The exchange has placed order %(id)s on account %(account)s: %(quantity)s of %(instrument)s "
            "with a limit of %(price)s. Reason: %(reason)s",
            id=order.id,
            account=holder.code,
            quantity=Quantity(quantity, Unit(traded.unit)),
            instrument=instrument,
            price=Money(price_grosze),
            reason=reason,
        )
        notify_member(
            turn,
            margin_call,
            "close_out",
            Phrase("A close-out order in the name of %(member)s", member=margin_call.member_id),
            body,
        )
        return margin_calls.close_out(order.id)


def withdraw_close_out(*, by: User, order_id: int, reason: str) -> CloseOut:
    with sequenced(by) as turn:
        order = margin_calls.close_out(order_id).order
        if not sessions.remove_orders(turn, lambda live: live.id == order_id, reason="close_out_withdrawn"):
            raise Refusal("wrong_state", "Order %(id)s has already ended.", id=order_id)
        turn.journal(
            events.CloseOutWithdrawn(
                member=order.member_id, instrument=order.instrument_id, order=order_id, reason=reason
            )
        )
        return margin_calls.close_out(order_id)


def _require_reducing(
    turn: Turn, account: Account, instrument: Instrument, side: Side, quantity: int, price_grosze: int
) -> None:
    if instrument.rules.futures:
        held = positions.positions(turn.reference, member=account.member_id, codes=[instrument.code])
        net = sum(position.net for position in held if position.account == account.code)
        most = net if side is SELL else -net
    elif instrument.market != RPM:
        raise Refusal("not_allowed", "Close-out orders are placed only on RTPM and RPM.", field="instrument")
    elif side is BUY:
        stock = cover.totals(turn).stock_of(account.code, instrument.code)
        most = stock.unsettled_sales - stock.held - stock.unsettled_purchases
    else:
        most = _most_to_sell(turn, account, Unit(instrument.unit), price_grosze)
    if quantity > most:
        raise Refusal(
            "not_allowed",
            "A close-out order may only reduce the member's obligations. On this side that allows at most %(most)s.",
            field="quantity",
            most=Quantity(max(0, most), Unit(instrument.unit)),
        )


def _most_to_sell(turn: Turn, account: Account, unit: Unit, price_grosze: int) -> int:
    """The rights to sell at this price to raise the cash still missing after unsettled trades and open close-outs."""
    if account.kind == Account.Kind.CLIENT:
        raise Refusal("not_allowed", "A client's rights are not sold for the member's debt.", field="account")
    cash = cover.totals(turn).cash_of(account.member_id)
    missing_milli = cash.unsettled_milli - cash.limit_grosze * MILLI
    for order in read_state(turn).orders.values():
        if order.close_out and order.member == account.member_id and order.status is Status.OPEN:
            offered = turn.reference.instruments[order.instrument]
            missing_milli -= value_milli(Unit(offered.unit), order.price_grosze or 0, order.remaining)
    return -(-missing_milli // value_milli(unit, price_grosze, 1))
