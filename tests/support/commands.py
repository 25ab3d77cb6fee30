"""Well-formed input for any command, so that a request gets past validation to the object that it names."""

from html.parser import HTMLParser
from uuid import uuid4

from django.urls import resolve

from tests.support.everything import FIRST, SECOND, TODAY, upload
from tests.support.exchange import EUA, GREEN, NOV, WHITE
from tests.support.membership import APPLICATION

_SOON = f"{TODAY}T13:15"
_BY_FIELD = {
    **dict.fromkeys(["reason", "note", "decision", "finding", "entity", "activity", "approval"], "A good cause"),
    **dict.fromkeys(["title_pl", "body_pl", "agreement"], "Treść"),
    **dict.fromkeys(["agree", "allow", "cancel", "consent", "grant", "enabled", "cleared", "read_only"], True),
    **dict.fromkeys(["remove_orders", "take_new_orders"], True),
    **dict.fromkeys(["quantity", "version", "minutes", "min_quantity", "orders_per_second"], 1),
    **dict.fromkeys(["price", "amount", "max_spread_percent", "min_presence_percent"], "30.00"),
    **dict.fromkeys(["until", "expected_at", "now"], _SOON),
    **APPLICATION,
    "instrument": GREEN,
    "side": "buy",
    "validity": "gte",
    "market": "RIF",
    "error": "price",
    "year": 2028,
    "member": FIRST,
    "account": FIRST,
    "members": [FIRST],
    "certificate": f"{FIRST}-WHITE",
    "code": "NEW",
    "counterparty": f"OTC-{SECOND}",
    "seller": f"OTC-{SECOND}",
    "day": "2027-05-28",
    "mode": "stopped",
    "email": "new@firm.example",
    "role": "holder",
    "language": "pl",
    "requirement": "undertaking",
    "value": "17:00",
    "holds_from": "2027-06-22",
    "instruments": [NOV],
    "number": "PL-NEW",
}


def _by_call(objects, who):
    """What a call needs besides its required fields, by the name of its operation."""
    order = {"instrument": GREEN, "side": "buy", "quantity": 1, "price": "20.00", "validity": "gte"}
    past = {"date": "2026-03-17", "instrument": GREEN, "segment": "session", "index": "27.35"}
    staff = who in ("board", "registrar")
    return {
        "POST orders": order,
        "POST orders/batch": {"commands": [{"action": "place", **order}]},
        "PATCH orders/<int:id>": {"quantity": 500},
        "PATCH otc-deals/<int:id>": {"quantity": 50},
        "POST certificates": {"issued_on": "2026-11-16", "kind": "efficiency", "article": 20},
        "POST allowances": {"instrument": EUA},
        "POST shortfalls/<int:id>/buy-in": {"order": objects["order"]},
        "POST margin-calls/<int:id>/close-outs": {"instrument": NOV, "side": "sell", "price": "112.00"},
        "POST cancellation-requests": {"trade": objects["trade"]},
        "POST annulments/band-malfunction": {"trades": [objects["trade"]]},
        "POST maker-agreements": {"member": SECOND, "account": "NEW"},
        "POST position-limits": {"instrument": EUA},
        "POST accounts": {"member": FIRST} if staff else {},
        "POST users": {"member": objects["farm"]} if staff else {},
        "POST suspensions": {"instrument": WHITE},
        "POST suspension-requests": {"instrument": WHITE},
        "POST order-removals": {"member": FIRST},
        "POST indices/past-values": {"rows": [past]},
        "PUT calendar/<str:day>/<code:market>": {"opens": "12:00"},
        "PATCH instruments/<code:code>": {"max_quantity": 50},
        "POST imports": {"kind": "orders", "file": upload("orders")},
    }


def body_for(method, url, objects, who):
    match = resolve(url)
    fields = match.func.view_class.endpoints[method].reader.fields
    body = _by_call(objects, who).get(f"{method} {match.route.removeprefix('api/v1/')}", {})
    wanted = [name for name, field in fields.items() if name not in body and (field.required or name == "reason")]
    return {name: _BY_FIELD[name] for name in wanted} | body


class _Form(HTMLParser):
    """The values that a page's forms hold, with what is blank filled in or chosen."""

    def __init__(self):
        super().__init__()
        self.values, self._select = {}, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name, value = attrs.get("name"), attrs.get("value")
        if tag == "select":
            self._select = name
        elif tag == "option" and value and ("selected" in attrs or self._select not in self.values):
            self.values[self._select] = value
        elif attrs.get("type") == "file":
            self.values[name] = upload("orders")
        elif tag in ("input", "textarea") and name and (attrs.get("type") != "checkbox" or "checked" in attrs):
            usual = _BY_FIELD.get(name.removesuffix("_grosze"), "") if "required" in attrs or name == "reason" else ""
            self.values.setdefault(name, value or usual)


def form_for(html):
    form = _Form()
    form.feed(html.partition("<main")[2])
    return form.values | {"_token": uuid4().hex, "_step": "confirmed"}
