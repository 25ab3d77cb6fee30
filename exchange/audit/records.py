"""Rebuilding orders, trades, auctions, deals, certificates, holds, margins and steps from the journal."""

from collections import Counter
from datetime import date, datetime

from msgspec import UNSET

from clearing.futures.events import MarginSet
from clearing.models import Margin
from exchange.audit.chain import EntryRow
from exchange.audit.comparing import CHUNK, Key, Mirror, Row, require_same
from exchange.audit.handlers import Handlers
from exchange.rules.calendar import day_of
from exchange.rules.orders import LIVE, Validity
from exchange.sequencer.events import StepRan
from exchange.sequencer.models import ScheduledStep
from exchange.trading import events as trading
from exchange.trading.models import CallAuction, Order, Trade
from otc import events as otc
from otc.models import Deal
from registry import events as registry
from registry.models import Block, Certificate, Seizure

_TRADE_STATUSES = {
    trading.TradeSettled.KIND: Trade.Status.SETTLED,
    trading.TradeSuspended.KIND: Trade.Status.SUSPENDED,
    trading.TradeCancelled.KIND: Trade.Status.CANCELLED,
}
_FINAL_DEAL_STATUSES = {
    otc.OtcAccepted.KIND: Deal.Status.ACCEPTED,
    otc.OtcRejected.KIND: Deal.Status.REJECTED,
    otc.OtcWithdrawn.KIND: Deal.Status.WITHDRAWN,
    otc.OtcDropped.KIND: Deal.Status.DROPPED,
}


def _parties(event: trading.TradeConcluded | otc.OtcDealEvent) -> Row:
    return {
        "buyer": event.buyer,
        "buyer_account": event.buyer_account,
        "seller": event.seller,
        "seller_account": event.seller_account,
    }


def _open_hold(holds: Mirror, entry: EntryRow, event: registry.HoldEvent, **columns: object) -> None:
    holds.open[event.id,] = {
        "account": event.account,
        "quantity": event.quantity,
        "certificate__number": event.certificate,
        **columns,
        "made_at": entry.at,
        "closed_at": None,
    }


def _close_hold(holds: Mirror, entry: EntryRow, event: registry.HoldEvent, **columns: object) -> None:
    holds.open[event.id,] |= {**columns, "closed_at": entry.at}
    holds.close(event.id)


class Records:
    def __init__(self) -> None:
        self.orders = Mirror("order", Order.objects.all())
        self.trades = Mirror("trade", Trade.objects.all())
        self.auctions = Mirror("auction or balancing", CallAuction.objects.all(), "day", "instrument", "number")
        self.deals = Mirror("OTC deal", Deal.objects.all())
        self.certificates = Mirror("certificate", Certificate.objects.all(), "number")
        self.blocks = Mirror("block", Block.objects.all())
        self.seizures = Mirror("seizure", Seizure.objects.all())
        self._margins: dict[Key, int] = {}
        self._steps: Counter[Key] = Counter()
        self._handlers = Handlers()
        self._handlers.add(trading.OrderEvent, self._order_changed)
        self._handlers.add(trading.OrderPlaced, self._order_placed)
        self._handlers.add(trading.TradeConcluded, self._trade_concluded)
        self._handlers.add(trading.TradeStatusEvent, self._trade_status_changed)
        self._handlers.add(trading.BookCalled, self._auction_held)
        self._handlers.add(otc.OtcDealEvent, self._deal_changed)
        self._handlers.add(registry.CertificateRecorded, self._certificate_recorded)
        self._handlers.add(registry.BlockMade, self._block_made)
        self._handlers.add(registry.BlockRedeemed, self._block_redeemed)
        self._handlers.add(registry.BlockReleased, self._block_released)
        self._handlers.add(registry.SeizureMade, self._seizure_made)
        self._handlers.add(registry.SeizureReleased, self._seizure_released)
        self._handlers.add(MarginSet, self._margin_set)
        self._handlers.add(StepRan, self._step_ran)

    def follow(self, entry: EntryRow) -> None:
        self._handlers.dispatch(entry)

    def finish(self) -> dict[str, int]:
        checked = {
            "orders": self.orders.finish(),
            "trades": self.trades.finish(),
            "auctions and balancings": self.auctions.finish(),
            "OTC deals": self.deals.finish(),
            "certificates": self.certificates.finish(),
            "blocks and seizures": self.blocks.finish() + self.seizures.finish(),
        }
        require_same("margin", self._margins, {(row.member_id,): row.amount_grosze for row in Margin.objects.all()})
        done = ScheduledStep.objects.filter(state=ScheduledStep.State.DONE).values_list("due_at", "step", "subject")
        require_same("runs of a step", self._steps, Counter(done.iterator(CHUNK)))
        return checked | {"steps": self._steps.total()}

    def _order_placed(self, entry: EntryRow, event: trading.OrderPlaced) -> None:
        until = None if event.until is UNSET else event.until
        timed = event.validity == Validity.TIMED
        self.orders.open[event.order,] = {
            "account": event.account,
            "side": event.side,
            "validity": event.validity,
            "member": event.member,
            "instrument": event.instrument,
            "placed_at": entry.at,
            "until_day": date.fromisoformat(until) if until and not timed else None,
            "until_at": datetime.fromisoformat(until) if until and timed else None,
            "trigger": None if event.trigger is UNSET else event.trigger,
            "close_out": event.close_out is True,
            "regulatory_fields": None if event.particulars is UNSET else event.particulars,
            "filled": 0,
            "triggered": False,
        }
        self._order_changed(entry, event)

    def _order_changed(self, entry: EntryRow, event: trading.OrderEvent) -> None:
        order = self.orders.open[event.order,]
        order |= {
            "status": event.status,
            "quantity": event.quantity,
            "price_grosze": event.price_grosze,
            "priority": event.priority,
            "reason": "" if event.reason is UNSET else event.reason,
            "changed_at": entry.at,
        }
        order["triggered"] |= isinstance(event, trading.OrderTriggered)
        if event.status not in LIVE:
            self.orders.close(event.order)

    def _trade_concluded(self, entry: EntryRow, event: trading.TradeConcluded) -> None:
        self.trades.open[event.id,] = {
            "kind": event.kind,
            "price_grosze": event.price_grosze,
            "quantity": event.quantity,
            "value_grosze": event.value_grosze,
            **_parties(event),
            "buy_order": event.buy_order,
            "sell_order": event.sell_order,
            "call_number": event.call_number,
            "instrument": event.instrument,
            "at": entry.at,
            "day": day_of(entry.at),
            "status": Trade.Status.CONCLUDED,
            "closed_at": None,
        }
        # `filled` is summed from the trades, not taken from the order's events, so it is checked against them too.
        for order in filter(None, (event.buy_order, event.sell_order)):
            self.orders.open[order,]["filled"] += event.quantity

    def _trade_status_changed(self, entry: EntryRow, event: trading.TradeStatusEvent) -> None:
        trade = self.trades.open[event.id,]
        trade["status"] = _TRADE_STATUSES[event.KIND]
        if trade["status"] != Trade.Status.SUSPENDED:
            trade["closed_at"] = entry.at
            self.trades.close(event.id)

    def _auction_held(self, entry: EntryRow, event: trading.BookCalled) -> None:
        key = day_of(entry.at), event.instrument, event.number
        self.auctions.open[key] = {
            "kind": event.kind,
            "price_grosze": event.price_grosze,
            "low_grosze": event.low_grosze,
            "high_grosze": event.high_grosze,
            "volume": event.volume,
            "at": entry.at,
        }
        self.auctions.close(*key)

    def _deal_changed(self, _entry: EntryRow, event: otc.OtcDealEvent) -> None:
        open_status = Deal.Status.CONFIRMED if event.confirmed else Deal.Status.PROPOSED
        self.deals.open[event.deal,] = {
            "cleared": event.cleared,
            "reason": event.reason,
            "trade": event.trade,
            "version": event.version,
            "quantity": event.quantity,
            "price_grosze": event.price_grosze,
            **_parties(event),
            "instrument": event.instrument,
            "status": _FINAL_DEAL_STATUSES.get(event.KIND, open_status),
        }
        if event.KIND in _FINAL_DEAL_STATUSES:
            self.deals.close(event.deal)

    def _certificate_recorded(self, entry: EntryRow, event: registry.CertificateRecorded) -> None:
        self.certificates.open[event.number,] = {
            "account": event.account,
            "quantity": event.quantity,
            "instrument": event.instrument,
            "recorded_at": entry.at,
        }
        self.certificates.close(event.number)

    def _block_made(self, entry: EntryRow, event: registry.BlockMade) -> None:
        _open_hold(self.blocks, entry, event, status=Block.Status.BLOCKED, redeemed=0, decision="")

    def _block_redeemed(self, entry: EntryRow, event: registry.BlockRedeemed) -> None:
        status = Block.Status.REDEEMED
        _close_hold(self.blocks, entry, event, status=status, redeemed=event.quantity, decision=event.decision)

    def _block_released(self, entry: EntryRow, event: registry.BlockReleased) -> None:
        _close_hold(self.blocks, entry, event, status=Block.Status.RELEASED)

    def _seizure_made(self, entry: EntryRow, event: registry.SeizureMade) -> None:
        _open_hold(self.seizures, entry, event, status=Seizure.Status.SEIZED, reason=event.reason)

    def _seizure_released(self, entry: EntryRow, event: registry.SeizureReleased) -> None:
        _close_hold(self.seizures, entry, event, status=Seizure.Status.RELEASED)

    def _margin_set(self, _entry: EntryRow, event: MarginSet) -> None:
        self._margins[event.member,] = event.amount_grosze

    def _step_ran(self, entry: EntryRow, event: StepRan) -> None:
        self._steps[entry.at, event.step, event.subject] += 1
