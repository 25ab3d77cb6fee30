"""Fees and their VAT. They are owed apart from a member's cash, and never count in cover."""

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
from exchange.trading.models import Trade

Kind = Charge.Kind
_CHARGES = StagedTable(Charge)


def charge_period(turn: Turn, run: Run, after_seq: int) -> tuple[Counter[str], Counter[str]]:
    """Charge for the run's trades and for the journal after `after_seq`. Returns each member's fees and VAT."""
    entries = Entry.objects.filter(seq__gt=after_seq, seq__lte=run.last_seq)
    vat_bp = cache(lambda day: turn.reference.value(parameters.VAT, day))
    fee_of: Counter[str] = Counter()
    vat_of: Counter[str] = Counter()
    # All are read before any is staged, as a query in between would write them in many small statements.
    for charge in [*_trade_fees(turn, run), *_journalled_fees(turn, entries)]:
        if charge["fee_grosze"]:
            charge.setdefault("vat_grosze", fees.vat_grosze(charge["fee_grosze"], vat_bp(charge["day"])))
            turn.stage(_CHARGES, {"run_id": run.day, "count": 1} | charge)
            fee_of[charge["member_id"]] += charge["fee_grosze"]
            vat_of[charge["member_id"]] += charge["vat_grosze"]
    for member in sorted(fee_of):
        seq = turn.journal(events.FeesCharged(member=member, fee_grosze=fee_of[member], vat_grosze=vat_of[member]))
        for cause, book, amount in (("fee", CashBook.FEES, fee_of[member]), ("vat", CashBook.VAT, vat_of[member])):
            if amount:
                source, target = (member, CashBook.DUES), (member, book)
                ledgers.move_cash(turn, seq, cause=cause, amount_grosze=amount, source=source, target=target)
    return fee_of, vat_of


def _charge(member: str, kind: Kind, day: date, reference: int | None, fee_grosze: int, **more: int) -> Row:
    return {"member_id": member, "kind": kind, "day": day, "reference": reference, "fee_grosze": fee_grosze, **more}


def _trade_fees(turn: Turn, run: Run) -> Iterator[Row]:
    @cache
    def tariff(code: str, day: date) -> fees.Tariff:
        instrument = turn.reference.instruments[code]
        unit = Unit(instrument.unit)
        rates = parameters.FEE_BY_VOLUME[unit], parameters.FEE_BY_VALUE[instrument.market]
        return fees.Tariff(unit, *(turn.reference.value(rate, day) for rate in rates))

    made = Trade.objects.filter(id__gt=run.after_trade, id__lte=run.last_trade).order_by("id")
    # A delivery was paid for when the futures were traded.
    charged = made.exclude(status=Trade.Status.CANCELLED).exclude(kind=TradeKind.DELIVERY)
    columns = "id", "instrument", "day", "price_grosze", "quantity", "buyer", "seller"
    for trade, code, day, price_grosze, quantity, buyer, seller in charged.values_list(*columns):
        if fee_grosze := tariff(code, day).fee_grosze(price_grosze, quantity):
            yield _charge(buyer, Kind.PURCHASE, day, trade, fee_grosze)
            yield _charge(seller, Kind.SALE, day, trade, fee_grosze)


def _journalled_fees(turn: Turn, entries: QuerySet[Entry]) -> Iterator[Row]:
    cancelled = []
    for entry in entries.filter(kind__in=["cancellation.requested", "trade.cancelled"]).order_by("seq"):
        if entry.kind == "trade.cancelled":
            cancelled.append(entry.data["id"])
        else:
            request, fee_grosze = entry.data["request"], entry.data["fee_grosze"]
            yield _charge(entry.member, Kind.CANCELLATION, day_of(entry.at), request, fee_grosze)
    for fee in Charge.objects.filter(kind__in=[Kind.PURCHASE, Kind.SALE], reference__in=cancelled).order_by("id"):
        yield _charge(fee.member_id, Kind.REFUND, fee.day, fee.reference, -fee.fee_grosze, vat_grosze=-fee.vat_grosze)
    throttled = entries.filter(kind="order.refused", data__code="throttled").annotate(
        day=TruncDate("at", tzinfo=WARSAW)
    )
    for member, day, count in throttled.values_list("member", "day").annotate(Count("seq")).order_by("day", "member"):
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
