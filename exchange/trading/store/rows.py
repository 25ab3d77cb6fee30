"""Converting an order between the rules' `Order` and a row of its table."""

from dataclasses import asdict, fields
from datetime import date, datetime
from typing import Any, NamedTuple

from exchange.rules.cover import Cash, Stock
from exchange.rules.orders import Direction, Order, Side, Status, Trigger, Validity, Watch
from exchange.sequencer.staging import Row

CASH_COLUMNS, STOCK_COLUMNS = (tuple(field.name for field in fields(totals)) for totals in (Cash, Stock))


class Origin(NamedTuple):
    """The columns of an order that the rules do not use, carried in `Order.origin`."""

    broker_id: int
    placed_at: datetime
    regulatory_fields: dict[str, Any] | None


def row_of(order: Order, changed_at: datetime, changed_seq: int) -> Row:
    return {
        "id": order.id,
        "instrument_id": order.instrument,
        "member_id": order.member,
        "account_id": order.account,
        "side": order.side,
        "quantity": order.quantity,
        "price_grosze": order.price_grosze,
        "validity": order.validity,
        "until_day": order.until_day,
        "until_at": order.until_at,
        "trigger": asdict(order.trigger) if order.trigger else None,
        "close_out": order.close_out,
        "filled": order.filled,
        "priority": order.priority,
        "status": order.status,
        "reason": order.reason,
        "triggered": order.triggered,
        "changed_at": changed_at,
        "changed_seq": changed_seq,
        "broker_id": order.origin.broker_id,
        "placed_at": order.origin.placed_at,
        "particulars": order.origin.regulatory_fields,
    }


def moment_of(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


def order_of(row: Row) -> Order:
    """`row` is as the database gives it in JSON."""
    stop = row["trigger"]
    return Order(
        id=row["id"],
        instrument=row["instrument_id"],
        member=row["member_id"],
        account=row["account_id"],
        side=Side(row["side"]),
        quantity=row["quantity"],
        price_grosze=row["price_grosze"],
        validity=Validity(row["validity"]),
        until_day=row["until_day"] and date.fromisoformat(row["until_day"]),
        until_at=moment_of(row["until_at"]),
        trigger=stop and Trigger(stop["instrument"], Watch(stop["on"]), Direction(stop["when"]), stop["price_grosze"]),
        close_out=row["close_out"],
        origin=Origin(row["broker_id"], datetime.fromisoformat(row["placed_at"]), row["particulars"]),
        filled=row["filled"],
        priority=row["priority"],
        status=Status(row["status"]),
        reason=row["reason"],
        triggered=row["triggered"],
    )
