"""Rebuilding orders, trades, auctions, deals, certificates, holds, margins and steps from the journal."""

from collections import Counter
from collections.abc import Callable
from datetime import date, datetime

from clearing.models import Margin
from exchange.audit.chain import Line
from exchange.audit.comparing import CHUNK, Key, Mirror, Row, require_same
from exchange.rules.calendar import day_of
from exchange.rules.events import Change
from exchange.rules.orders import LIVE, Validity
from exchange.sequencer.models import ScheduledStep
from exchange.trading.models import CallAuction, Order, Trade
from otc.models import Deal, DealEvent
from registry.models import Block, Certificate, Seizure

_PARTIES = ("buyer", "buyer_account", "seller", "seller_account")
_DEAL_ENDINGS = frozenset(Deal.Status.values) - frozenset(Deal.OPEN)


def _taken(entry: Line, *names: str) -> Row:
    return {name: entry.data[name] for name in names}


class Records:
    def __init__(self) -> None:
        self.orders = Mirror("order", Order.objects.all())
        self.trades = Mirror("trade", Trade.objects.all())
        self.calls = Mirror("auction or balancing", CallAuction.objects.all(), "day", "instrument", "number")
        self.deals = Mirror("OTC deal", Deal.objects.all())
        self.certificates = Mirror("certificate", Certificate.objects.all(), "number")
        self.holds = {
            "block": Mirror("block", Block.objects.all()),
            "seizure": Mirror("seizure", Seizure.objects.all()),
        }
        self._margins: dict[Key, int] = {}
        self._steps: Counter[Key] = Counter()
        self._handlers: dict[str, Callable[[Line], None]] = {
            **{f"order.{change}": self._order_changed for change in Change},
            **{f"trade.{status}": self._trade_marked for status in Trade.Status},
            **{f"otc.{event}": self._deal_changed for event in DealEvent.Kind},
            **dict.fromkeys(("block.made", "seizure.made"), self._hold_made),
            **dict.fromkeys(("block.redeemed", "block.released", "seizure.released"), self._hold_ended),
            "order.placed": self._order_placed,
            "trade.concluded": self._trade_concluded,
            "book.called": self._called,
            "certificate.recorded": self._certificate_recorded,
            "margin.set": self._margin_set,
            "step.ran": self._step_ran,
        }

    def follow(self, entry: Line) -> None:
        if handler := self._handlers.get(entry.kind):
            handler(entry)

    def finish(self) -> dict[str, int]:
        checked = {
            "orders": self.orders.finish(),
            "trades": self.trades.finish(),
            "auctions and balancings": self.calls.finish(),
            "OTC deals": self.deals.finish(),
            "certificates": self.certificates.finish(),
            "blocks and seizures": sum(holds.finish() for holds in self.holds.values()),
        }
        require_same("margin", self._margins, {(row.member_id,): row.amount_grosze for row in Margin.objects.all()})
        done = ScheduledStep.objects.filter(state=ScheduledStep.State.DONE).values_list("due_at", "step", "subject")
        require_same("runs of a step", self._steps, Counter(done.iterator(CHUNK)))
        return checked | {"steps": self._steps.total()}

    def _order_placed(self, entry: Line) -> None:
        until, timed = entry.data.get("until"), entry.data["validity"] == Validity.TIMED
        self.orders.open[entry.order,] = _taken(entry, "account", "side", "validity") | {
            "member": entry.member,
            "instrument": entry.instrument,
            "placed_at": entry.at,
            "until_day": date.fromisoformat(until) if until and not timed else None,
            "until_at": datetime.fromisoformat(until) if until and timed else None,
            "trigger": entry.data.get("trigger"),
            "close_out": entry.data.get("close_out", False),
            "regulatory_fields": entry.data.get("particulars"),
            "filled": 0,
            "triggered": False,
        }
        self._order_changed(entry)

    def _order_changed(self, entry: Line) -> None:
        order = self.orders.open[entry.order,]
        order |= _taken(entry, "status", "quantity", "price_grosze", "priority")
        order |= {"reason": entry.data.get("reason", ""), "changed_at": entry.at}
        order["triggered"] |= entry.kind == "order.triggered"
        if order["status"] not in LIVE:
            self.orders.close(entry.order)

    def _trade_concluded(self, entry: Line) -> None:
        trade = _taken(entry, "kind", "price_grosze", "quantity", "value_grosze", *_PARTIES)
        trade |= _taken(entry, "buy_order", "sell_order", "call_number")
        trade |= {"instrument": entry.instrument, "at": entry.at, "day": day_of(entry.at)}
        self.trades.open[entry.data["id"],] = trade | {"status": Trade.Status.CONCLUDED, "closed_at": None}
        # Counted from the trades, so that an order's fills are checked against them too.
        for order in filter(None, (trade["buy_order"], trade["sell_order"])):
            self.orders.open[order,]["filled"] += trade["quantity"]

    def _trade_marked(self, entry: Line) -> None:
        trade = self.trades.open[entry.data["id"],]
        trade["status"] = entry.kind.removeprefix("trade.")
        if trade["status"] != Trade.Status.SUSPENDED:
            trade["closed_at"] = entry.at
            self.trades.close(entry.data["id"])

    def _called(self, entry: Line) -> None:
        key = day_of(entry.at), entry.instrument, entry.data["number"]
        figures = _taken(entry, "kind", "price_grosze", "low_grosze", "high_grosze", "volume")
        self.calls.open[key] = figures | {"at": entry.at}
        self.calls.close(*key)

    def _deal_changed(self, entry: Line) -> None:
        event = entry.kind.removeprefix("otc.")
        standing = Deal.Status.CONFIRMED if entry.data["confirmed"] else Deal.Status.PROPOSED
        deal = _taken(entry, "cleared", "reason", "trade", "version", "quantity", "price_grosze", *_PARTIES)
        deal |= {"instrument": entry.instrument, "status": event if event in _DEAL_ENDINGS else standing}
        self.deals.open[entry.data["deal"],] = deal
        if event in _DEAL_ENDINGS:
            self.deals.close(entry.data["deal"])

    def _certificate_recorded(self, entry: Line) -> None:
        recorded = {"instrument": entry.instrument, "recorded_at": entry.at}
        self.certificates.open[entry.data["number"],] = _taken(entry, "account", "quantity") | recorded
        self.certificates.close(entry.data["number"])

    def _hold_made(self, entry: Line) -> None:
        kind = entry.kind.partition(".")[0]
        hold = _taken(entry, "account", "quantity") | {"certificate__number": entry.data["certificate"]}
        if kind == "block":
            hold |= {"status": Block.Status.BLOCKED, "redeemed": 0, "decision": ""}
        else:
            hold |= {"status": Seizure.Status.SEIZED, "reason": entry.data["reason"]}
        self.holds[kind].open[entry.data["id"],] = hold | {"made_at": entry.at, "closed_at": None}

    def _hold_ended(self, entry: Line) -> None:
        kind, status = entry.kind.split(".")
        hold = self.holds[kind].open[entry.data["id"],]
        hold |= {"status": status, "closed_at": entry.at}
        if status == Block.Status.REDEEMED:
            hold |= {"redeemed": entry.data["quantity"], "decision": entry.data["decision"]}
        self.holds[kind].close(entry.data["id"])

    def _margin_set(self, entry: Line) -> None:
        self._margins[entry.member,] = entry.data["amount_grosze"]

    def _step_ran(self, entry: Line) -> None:
        self._steps[entry.at, entry.data["step"], entry.data["subject"]] += 1
