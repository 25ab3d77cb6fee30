"""An order as the rules hold it, and as its table does."""

from dataclasses import asdict
from datetime import datetime
from typing import Any, NamedTuple

from exchange.markets.staging import Row
from exchange.rules.orders import Direction, Order, Side, Status, Trigger, Validity, Watch


class Origin(NamedTuple):
    broker_id: int
    placed_at: datetime
    particulars: dict[str, Any] | None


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
        **order.origin._asdict(),
    }


def order_of(row: Row) -> Order:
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
        until_day=row["until_day"],
        until_at=row["until_at"],
        trigger=stop and Trigger(stop["instrument"], Watch(stop["on"]), Direction(stop["when"]), stop["price_grosze"]),
        close_out=row["close_out"],
        origin=Origin(row["broker_id"], row["placed_at"], row["particulars"]),
        filled=row["filled"],
        priority=row["priority"],
        status=Status(row["status"]),
        reason=row["reason"],
        triggered=row["triggered"],
    )
