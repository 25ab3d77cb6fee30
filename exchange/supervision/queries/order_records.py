"""The supervisor's export: a row for each order event."""

from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice
from typing import Any

from django.db.models import Max
from django.http import HttpResponseBase

from exchange.rules.units import hundredths
from exchange.sequencer.models import Entry
from exchange.supervision.queries import journal
from exchange.trading.events import OrderRefused
from exchange.trading.models import Order
from exchange.trading.queries import regulatory_fields
from exchange.web import columns, exports, paging

FIELDS = (
    *("seq", "time", "event", "author", "member", "instrument", "order", "account", "broker", "side", "price"),
    *("quantity", "filled", "remaining", "status", "priority", "validity", "until", "close_out"),
    *("trigger_instrument", "trigger_on", "trigger_when", "trigger_price", "trade", "reason", "refused_action"),
    *("refusal_message", *regulatory_fields.FIELDS, "hash"),
)
# Programs read this file, so its headings and codes are the same in every language.
_COLUMNS = [columns.code(name, name) for name in FIELDS]
_ORDER_TERMS = (
    *("id", "member", "instrument", "account", "broker__email", "side", "validity", "until_day", "until_at"),
    *("trigger", "close_out", "regulatory_fields"),
)
_CHUNK = 2000


def export(*, format: str = "csv", **filters: Any) -> HttpResponseBase:
    return exports.export(format, "order-records", _COLUMNS, _records(**filters))


def _records(*, instrument: str = "", **filters: Any) -> Iterator[dict[str, Any]]:
    """Every order event that `journal.search` finds, oldest first, up to the journal's end when reading began."""
    end = Entry.objects.aggregate(end=Max("seq"))["end"] or 0
    entries = journal.search(kind="order", **filters).filter(seq__lte=end)
    if instrument:
        # A refused change is journalled without its instrument, which only its order gives.
        entries = entries.filter(instrument=instrument) | entries.filter(instrument="", kind=OrderRefused.KIND)
    rows = paging.every(entries.values(), ["seq"])
    while chunk := list(islice(rows, _CHUNK)):
        named = Order.objects.filter(id__in={entry["order"] for entry in chunk} - {None})
        orders = {terms["id"]: dict(terms) for terms in named.values(*_ORDER_TERMS)}
        for entry in chunk:
            terms = orders.get(entry["order"], {})
            # A refused command may name another member's order, whose terms do not belong in this record.
            record = _record(entry, terms if terms.get("member") == entry["member"] else {})
            if instrument in ("", record["instrument"]):
                yield record


def _record(entry: dict[str, Any], order: dict[str, Any]) -> dict[str, Any]:
    # The file has the stored values of every kind of order event, so the entry is not decoded by its class.
    data = entry["data"]
    known = order | data
    trigger = known.get("trigger") or {}
    regulatory = data.get("particulars") or order.get("regulatory_fields") or data.get("stated") or {}
    record: dict[str, Any] = {name: known.get(name) for name in FIELDS}
    return record | {
        "seq": entry["seq"],
        "time": _stamp(entry["at"]),
        "event": entry["kind"].removeprefix("order."),
        "author": entry["author"],
        "member": entry["member"],
        "instrument": entry["instrument"] or order.get("instrument"),
        "order": entry["order"],
        "broker": order.get("broker__email", entry["author"]),
        "price": _price(data),
        "remaining": data["quantity"] - data["filled"] if "filled" in data else None,
        "until": _stamp(order["until_at"]) if order.get("until_at") else order.get("until_day") or data.get("until"),
        **{f"trigger_{name}": trigger.get(name) for name in ("instrument", "on", "when")},
        "trigger_price": _price(trigger),
        "reason": data.get("reason") or data.get("code"),
        "refused_action": data.get("action"),
        "refusal_message": data.get("message"),
        **{name: regulatory.get(name) or None for name in regulatory_fields.FIELDS},
        "hash": entry["hash"],
    }


def _stamp(at: datetime) -> str:
    return at.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


def _price(terms: dict[str, Any]) -> str | None:
    return hundredths(terms["price_grosze"]) if terms.get("price_grosze") else None
