"""Fees and their VAT. They are owed apart from a member's cash, and never count in cover.

Each clearing run charges for everything since the run before it, in `charge_period`. To add a kind of fee:

1. Declare its rate in `clearing.parameters`, and list it in `clearing.queries.fees.tariff` so that members see it.
2. Add its name to `Charge.Kind` in `clearing.models.statements`, and make the migration.
3. Write a function here that yields one `_charge` for each thing charged, at the rate of that thing's day.
   `_trade_fees` is the example for trades, and `_cancellation_fees` for an event in the journal.
4. Add that function to the list in `charge_period`. If the fee is for a trade, add its kind to `_refunds` too.

VAT, the postings, the statements and the audit work from the charges, and need no change.
"""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from functools import cache

from django.db.models import Count, QuerySet
from django.db.models.functions import TruncDate
from django.urls import reverse

from clearing import events, parameters, queries
from clearing.models import Charge, Run
from clearing.models.ledgers import CashBook
from clearing.operations import ledgers
from exchange.members.models import User
from exchange.rules import fees
from exchange.rules.calendar import WARSAW, day_of
from exchange.rules.events import TradeKind
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Money, Unit
from exchange.sequencer import notices
from exchange.sequencer.models import Entry
from exchange.sequencer.runner import sequenced
from exchange.sequencer.staging import Row, StagedTable
from exchange.sequencer.turn import Turn
from exchange.supervision.events import CancellationRequested
from exchange.trading.events import OrderRefused, TradeCancelled
from exchange.trading.models import Trade

Kind = Charge.Kind
_CHARGES = StagedTable(Charge)


def charge_period(turn: Turn, run: Run, after_seq: int) -> tuple[Counter[str], Counter[str]]:
    """Charge for the run's trades and for the journal after `after_seq`. Returns each member's fees and VAT."""
    entries = Entry.objects.filter(seq__gt=after_seq, seq__lte=run.last_seq)
    vat_bp = cache(lambda day: turn.reference.value(parameters.VAT, day))
    fees_by_member: Counter[str] = Counter()
    vat_by_member: Counter[str] = Counter()
    # Read them all before staging any: each query flushes the staged rows, which would make many small inserts.
    charges = [
        *_trade_fees(turn, run),
        *_cancellation_fees(entries),
        *_refunds(entries),
        *_excess_order_fees(turn, entries),
    ]
    for charge in charges:
        if charge["fee_grosze"]:
            charge.setdefault("vat_grosze", fees.vat_grosze(charge["fee_grosze"], vat_bp(charge["day"])))
            turn.stage(_CHARGES, {"run_id": run.day, "count": 1} | charge)
            fees_by_member[charge["member_id"]] += charge["fee_grosze"]
            vat_by_member[charge["member_id"]] += charge["vat_grosze"]
    for member in sorted(fees_by_member):
        fee_grosze, vat_grosze = fees_by_member[member], vat_by_member[member]
        seq = turn.journal(events.FeesCharged(member=member, fee_grosze=fee_grosze, vat_grosze=vat_grosze))
        for cause, book, amount in (("fee", CashBook.FEES, fee_grosze), ("vat", CashBook.VAT, vat_grosze)):
            if amount:
                source, target = (member, CashBook.DUES), (member, book)
                ledgers.move_cash(turn, seq, cause=cause, amount_grosze=amount, source=source, target=target)
    return fees_by_member, vat_by_member


def _charge(member: str, kind: Kind, day: date, reference: int | None, fee_grosze: int, **more: int) -> Row:
    """A `Charge` row. Unless `more` gives them, `count` is 1 and `vat_grosze` is at the rate of `day`."""
    return {"member_id": member, "kind": kind, "day": day, "reference": reference, "fee_grosze": fee_grosze, **more}


def _trade_fees(turn: Turn, run: Run) -> Iterator[Row]:
    @cache
    def tariff(code: str, day: date) -> fees.Tariff:
        instrument = turn.reference.instruments[code]
        unit = Unit(instrument.unit)
        rates = parameters.FEE_BY_VOLUME[unit], parameters.FEE_BY_VALUE[instrument.market]
        return fees.Tariff(unit, *(turn.reference.value(rate, day) for rate in rates))

    trades = Trade.objects.filter(id__gt=run.after_trade, id__lte=run.last_trade).order_by("id")
    # A futures delivery has no fee, as the futures trades were charged.
    charged = trades.exclude(status=Trade.Status.CANCELLED).exclude(kind=TradeKind.DELIVERY)
    columns = "id", "instrument", "day", "price_grosze", "quantity", "buyer", "seller"
    for trade, code, day, price_grosze, quantity, buyer, seller in charged.values_list(*columns):
        if fee_grosze := tariff(code, day).fee_grosze(price_grosze, quantity):
            yield _charge(buyer, Kind.PURCHASE, day, trade, fee_grosze)
            yield _charge(seller, Kind.SALE, day, trade, fee_grosze)


def _cancellation_fees(entries: QuerySet[Entry]) -> Iterator[Row]:
    for entry in entries.filter(kind=CancellationRequested.KIND).order_by("seq"):
        event = CancellationRequested.read(entry)
        yield _charge(event.member, Kind.CANCELLATION, day_of(entry.at), event.request, event.fee_grosze)


def _refunds(entries: QuerySet[Entry]) -> Iterator[Row]:
    """Reverse the fees, and their VAT, of trades that an earlier run charged for and that were then cancelled."""
    cancelled = [TradeCancelled.read(entry).id for entry in entries.filter(kind=TradeCancelled.KIND)]
    for fee in Charge.objects.filter(kind__in=[Kind.PURCHASE, Kind.SALE], reference__in=cancelled).order_by("id"):
        yield _charge(fee.member_id, Kind.REFUND, fee.day, fee.reference, -fee.fee_grosze, vat_grosze=-fee.vat_grosze)


def _excess_order_fees(turn: Turn, entries: QuerySet[Entry]) -> Iterator[Row]:
    # The database counts by `OrderRefused.code`, as reading a flood of refusals here would hold the lock too long.
    throttled = entries.filter(kind=OrderRefused.KIND, data__code="throttled")
    by_day = throttled.annotate(day=TruncDate("at", tzinfo=WARSAW)).values_list("member", "day")
    for member, day, count in by_day.annotate(Count("seq")).order_by("day", "member"):
        fee_grosze = count * turn.reference.value(parameters.EXCESS_ORDER_FEE, day)
        yield _charge(member, Kind.EXCESS_ORDERS, day, None, fee_grosze, count=count)


def require_owed(amount_grosze: int, owed_grosze: int) -> None:
    if amount_grosze > owed_grosze:
        raise Refusal(
            "not_allowed",
            "%(paid)s is more than the %(owed)s that the member owes.",
            field="amount",
            paid=Money(amount_grosze),
            owed=Money(max(0, owed_grosze)),
        )


def record_fee_payment(*, by: User, member: str, amount_grosze: int, note: str = "") -> queries.MemberCover:
    """Record that a member has paid fees and VAT from its bank."""
    if amount_grosze <= 0:
        raise Refusal("invalid", "The amount must be above zero.", field="amount")
    with sequenced(by) as turn:
        turn.reference.member(member)
        owed_grosze = queries.member_cover(member).dues_grosze
        require_owed(amount_grosze, owed_grosze)
        seq = turn.journal(events.FeesPaid(member=member, amount_grosze=amount_grosze, note=note))
        source, target = (member, CashBook.BANK), (member, CashBook.DUES)
        ledgers.move_cash(
            turn, seq, cause="fee_payment", amount_grosze=amount_grosze, source=source, target=target, note=note
        )
        notices.notify(
            turn,
            notices.members(member),
            "fees_paid",
            Phrase("Your payment of fees has been recorded"),
            Phrase(
                "The clearing house has received %(paid)s. You now owe %(owed)s in fees and VAT.",
                paid=Money(amount_grosze),
                owed=Money(owed_grosze - amount_grosze),
            ),
            link=reverse("cash-ledger"),
            mail=False,
        )
        return queries.member_cover(member)
