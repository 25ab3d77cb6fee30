"""A broker's commands. Each returns the order as it is after any stop orders that it triggered have executed."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import date, datetime
from operator import itemgetter
from types import EllipsisType
from typing import Any

from exchange.members.models import User
from exchange.rules import order_entry
from exchange.rules.orders import Order, Side, Trigger, Validity
from exchange.rules.refusal import Refusal
from exchange.rules.state import TradingState
from exchange.rules.units import MAX_ID
from exchange.sequencer import throttle
from exchange.sequencer.runner import sequenced, try_command
from exchange.sequencer.turn import Turn
from exchange.trading import events, models, queries
from exchange.trading.queries import regulatory_fields
from exchange.trading.store import change_state
from exchange.trading.store.rows import Origin, row_of

MAX_BATCH = 1000
# Django builds a model faster from positional values, which must be in the order of its columns.
_COLUMNS = itemgetter(*(str(field.column) for field in models.Order._meta.concrete_fields))


def place_order(
    *,
    by: User,
    instrument: str,
    side: Side,
    quantity: int,
    price_grosze: int | None,
    validity: Validity,
    account: str | None = None,
    until: date | datetime | None = None,
    local: bool = False,
    trigger: Trigger | None = None,
    stated: dict[str, str] | None = None,
    close_out_for: str | None = None,
) -> models.Order:
    """`stated` holds the regulatory fields that the broker gave.

    `close_out_for` is the member whose position the exchange is closing out. Brokers never pass it.
    """
    member = close_out_for or by.member_code
    terms: dict[str, Any] = {
        "instrument": instrument,
        "member": member,
        "account": account or member,
        "side": Side(side),
        "quantity": quantity,
        "price_grosze": price_grosze,
        "validity": Validity(validity),
    }
    stop = asdict(trigger) if trigger else None
    attempt = events.OrderRefused("place", **terms, until=until, trigger=stop, stated=stated)
    with sequenced(by, attempt) as turn:
        order = new_order(turn, by, until, stated, trigger=trigger, close_out=close_out_for is not None, **terms)
        window = None if order.close_out else throttle.require_room(turn, member)
        with change_state(turn) as state:
            order_entry.place(state, order, local=local)
        throttle.count(turn, window)
        return _as_stored(turn, order)


def new_order(
    turn: Turn, by: User, until: date | datetime | None = None, stated: dict[str, str] | None = None, **terms: Any
) -> Order:
    """Build an order for `order_entry.place`, checking its account and its regulatory fields."""
    order = Order(id=0, **terms)
    order.until_day, order.until_at = (None, until) if isinstance(until, datetime) else (until, None)
    turn.reference.open_account(order.account, of=order.member)
    order.origin = Origin(by.pk, turn.now, regulatory_fields.for_order(turn, by, order, stated or {}))
    return order


def _as_stored(turn: Turn, order: Order) -> models.Order:
    # A copy: the next command may change the cached order as soon as the lock is free.
    return models.Order(*_COLUMNS(row_of(order, turn.now, turn.seq_before + 1)))


def _change_order(
    by: User,
    order_id: int,
    action: str,
    change: Callable[[TradingState, Order], None],
    *,
    throttled: bool,
    **requested: Any,
) -> models.Order:
    member = by.member_code
    attempt = events.OrderRefused(action, member=member, order=min(order_id, MAX_ID), **requested)
    with sequenced(by, attempt) as turn:
        with change_state(turn) as state:
            order = state.orders.get(order_id)
            if order is None or order.member != member:
                ended = queries.order_of(member, order_id)
                raise Refusal("wrong_state", "Order %(id)s has already ended.", id=ended.id)
            window = throttle.require_room(turn, member) if throttled else None
            change(state, order)
        throttle.count(turn, window)
        return _as_stored(turn, order)


def modify_order(
    *, by: User, order_id: int, quantity: int | None = None, price_grosze: int | EllipsisType | None = ...
) -> models.Order:
    """Change the total quantity, the price, or both. A price of None removes the price limit of a waiting stop."""
    requested = {"quantity": quantity} | ({} if price_grosze is ... else {"price_grosze": price_grosze})

    def modify(state: TradingState, order: Order) -> None:
        price = order.price_grosze if price_grosze is ... else price_grosze
        order_entry.modify(state, order, quantity=quantity or order.quantity, price_grosze=price)

    return _change_order(by, order_id, "modify", modify, throttled=True, **requested)


def cancel_order(*, by: User, order_id: int) -> models.Order:
    return _change_order(by, order_id, "cancel", order_entry.cancel, throttled=False)


def suspend_order(*, by: User, order_id: int) -> models.Order:
    return _change_order(by, order_id, "suspend", order_entry.suspend, throttled=False)


def activate_order(*, by: User, order_id: int) -> models.Order:
    return _change_order(by, order_id, "activate", order_entry.activate, throttled=True)


def pull_kill_switch(*, by: User) -> int:
    """Make the member's open orders local and cancel its stops. Returns the number of orders affected."""
    with sequenced(by) as turn, change_state(turn) as state:
        turn.journal(events.MemberKillSwitch(member=by.member_code))
        return len(order_entry.kill(state, by.member_code))


def run_batch(*, by: User, batch: Sequence[Callable[[], models.Order]]) -> list[models.Order | Refusal]:
    """Run the operations above in one turn. A refusal undoes no other command, as each refuses before writing."""
    with sequenced(by) as turn:
        return [try_command(turn, command) for command in batch]
