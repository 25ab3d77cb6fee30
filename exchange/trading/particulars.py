"""The regulatory fields of an order in a financial instrument."""

from exchange.markets.turn import Turn
from exchange.members.models import User
from exchange.rules.orders import Order

FIELDS = ("client", "non_executing_broker", "investment_decision", "execution", "hedging_code")


def for_order(turn: Turn, by: User, order: Order, stated: dict[str, str]) -> dict[str, str] | None:
    """What the broker stated; for the rest, the account's holder and the broker. None on RPM."""
    instrument = turn.reference.instruments.get(order.instrument)
    if instrument is None or not instrument.rules.regulated:
        return None
    usual = {"client": order.account, "investment_decision": by.email, "execution": by.email}
    return dict.fromkeys(FIELDS, "") | usual | stated
