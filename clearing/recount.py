"""Recounting the running totals from orders, trades and ledgers. Each check yields what does not agree.

The checks read many tables, so call them on a quiet exchange, in one snapshot, or under the venue's lock.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from django.db.models import F, QuerySet, Sum

from clearing.models import (
    AllowanceBalance,
    AllowancePosting,
    CashBalance,
    CashPosting,
    Charge,
    Margin,
    Run,
    Statement,
    SuspendedTrade,
)
from clearing.models.ledgers import CashBook
from exchange.markets.models import Instrument
from exchange.rules.cover import Cover
from exchange.rules.events import TradeKind
from exchange.rules.markets import MARKETS
from exchange.rules.orders import Side, Status
from exchange.rules.units import Unit, value_milli
from exchange.sequencer.turn import Turn
from exchange.trading import queries as trading
from exchange.trading.models import CashCover, Order, StockCover, Trade
from exchange.trading.operations import cover
from registry.models import Certificate, Holding, Posting

Key = tuple[Any, ...]
Pocket = Posting.Pocket
_SPOT = [code for code, market in MARKETS.items() if not market.futures]


@dataclass(frozen=True)
class Difference:
    check: str
    key: Key
    expected: int
    found: int

    def __str__(self) -> str:
        return f"{self.check} ({', '.join(map(str, self.key))}): expected {self.expected}, found {self.found}"


def differences(turn: Turn | None = None) -> Iterator[Difference]:
    """Every check. With a turn, this process's cached cover is compared too."""
    yield from cash_differences()
    yield from statement_differences()
    yield from rights_differences()
    yield from allowance_differences()
    yield from settlement_differences()
    yield from cover_differences(turn)


def cash_differences() -> Iterator[Difference]:
    """Cash is conserved, balances follow the ledger, and so do the fees charged."""
    postings = CashPosting.objects.all()
    yield from _unbalanced("cash posting", postings, "amount_grosze", "seq")
    posted = _sums(postings, "amount_grosze", "member", "book")
    yield from _compare("cash balance", posted, _sums(CashBalance.objects.all(), "amount_grosze", "member", "book"))
    for book, column in ((CashBook.FEES, "fee_grosze"), (CashBook.VAT, "vat_grosze")):
        in_book = {(member,): total for (member, name), total in posted.items() if name == book}
        yield from _compare(f"{book} charged", _sums(Charge.objects.all(), column, "member"), in_book)


def statement_differences() -> Iterator[Difference]:
    """Each member's statements add up to the ledger as it stood at the latest run."""
    last_stated_posting = Run.objects.order_by("day").values_list("last_posting", flat=True).last() or 0
    posted = _sums(
        CashPosting.objects.filter(book=CashBook.CASH, id__lte=last_stated_posting), "amount_grosze", "member"
    )
    stated = _sums(Statement.objects.all(), "closing_grosze", "member")
    stated.subtract(_sums(Statement.objects.all(), "opening_grosze", "member"))
    yield from _compare("cash in statements", posted, stated)


def rights_differences() -> Iterator[Difference]:
    """For every certificate, recorded = free + blocked + redeemed, and holdings follow the ledger."""
    postings, holdings = Posting.objects.all(), Holding.objects.all()
    yield from _unbalanced("posting of rights", postings, "quantity", "seq", "certificate")
    accounted_for = _sums(postings.filter(pocket=Pocket.REDEEMED), "quantity", "certificate__number")
    for pocket in (Pocket.FREE, Pocket.BLOCKED):
        key = "account", "certificate__number"
        posted = _sums(postings.filter(pocket=pocket), "quantity", *key)
        yield from _compare(f"{pocket} rights", posted, _sums(holdings, pocket.value, *key))
        accounted_for.update(_sums(holdings, pocket.value, "certificate__number"))
    yield from _compare(
        "rights of a certificate", _sums(Certificate.objects.all(), "quantity", "number"), accounted_for
    )


def allowance_differences() -> Iterator[Difference]:
    postings = AllowancePosting.objects.all()
    yield from _unbalanced("posting of allowances", postings, "quantity", "seq", "instrument")
    posted = _sums(postings.exclude(account=None), "quantity", "account", "instrument")
    held = _sums(AllowanceBalance.objects.all(), "quantity", "account", "instrument")
    yield from _compare("allowance balance", posted, held)


def settlement_differences() -> Iterator[Difference]:
    """The ledgers have moved the units and cash of the settled trades, and nothing for any other trade."""
    compensated = SuspendedTrade.objects.exclude(compensation_grosze=None).values("trade")
    settled = Trade.objects.filter(status=Trade.Status.SETTLED, instrument__market__in=_SPOT)
    settled = settled.exclude(id__in=compensated)
    bought = _sums(settled, "quantity", "buyer_account", "instrument")
    bought.subtract(_sums(settled, "quantity", "seller_account", "instrument"))
    moved = _sums(Posting.objects.filter(cause="trade"), "quantity", "account", "certificate__instrument")
    moved.update(_sums(AllowancePosting.objects.filter(cause="trade"), "quantity", "account", "instrument"))
    yield from _compare("units delivered", bought, moved)
    cleared = settled.exclude(kind=TradeKind.OTC_UNCLEARED)
    earned = _sums(cleared, "value_grosze", "seller")
    earned.subtract(_sums(cleared, "value_grosze", "buyer"))
    paid = _sums(CashPosting.objects.filter(cause="trade", book=CashBook.CASH), "amount_grosze", "member")
    yield from _compare("cash paid for trades", earned, paid)


def cover_differences(turn: Turn | None = None) -> Iterator[Difference]:
    counted = _figures(recounted_cover())
    stored = Cover(
        cash={row.member_id: row.totals() for row in CashCover.objects.all()},
        stock={(row.account_id, row.instrument_id): row.totals() for row in StockCover.objects.all()},
    )
    yield from _compare("stored cover", counted, _figures(stored))
    if turn:
        yield from _compare("cached cover", counted, _figures(cover.totals(turn)))


def recounted_cover() -> Cover:
    """Everybody's cover, from the ledgers, the open orders and the unsettled trades alone."""
    counted, instruments = Cover(), Instrument.objects.in_bulk()
    limits = _sums(CashPosting.objects.filter(book=CashBook.CASH), "amount_grosze", "member")
    limits.subtract(_sums(Margin.objects.all(), "amount_grosze", "member"))
    for (member,), limit_grosze in limits.items():
        counted.change_cash(member).limit_grosze = limit_grosze
    held = _sums(Posting.objects.filter(pocket=Pocket.FREE), "quantity", "account", "certificate__instrument")
    held.update(_sums(AllowancePosting.objects.exclude(account=None), "quantity", "account", "instrument"))
    for key, quantity in held.items():
        counted.change_stock(*key).held = quantity
    resting = Order.objects.filter(status=Status.OPEN).annotate(left=F("quantity") - F("filled"))
    by_level = _sums(resting, "left", "instrument", "member", "account", "side", "price_grosze")
    for (code, member, account, side, price_grosze), left in by_level.items():
        instrument = instruments[code]
        if side == Side.SELL and instrument.rules.checks_holdings:
            counted.change_stock(account, code).open_sells += left
        elif side == Side.BUY and instrument.rules.checks_cash:
            counted.change_cash(member).open_buys_milli += value_milli(Unit(instrument.unit), price_grosze, left)
    for trade in trading.unsettled_trades().filter(instrument__market__in=_SPOT):
        counted.change_stock(trade.buyer_account_id, trade.instrument_id).unsettled_purchases += trade.quantity
        counted.change_stock(trade.seller_account_id, trade.instrument_id).unsettled_sales += trade.quantity
        if trade.kind != TradeKind.OTC_UNCLEARED:
            value = value_milli(Unit(instruments[trade.instrument_id].unit), trade.price_grosze, trade.quantity)
            counted.change_cash(trade.buyer_id).unsettled_milli += value
            counted.change_cash(trade.seller_id).unsettled_milli -= value
    return counted


def _figures(totals: Cover) -> dict[Key, int]:
    parts: Iterable[tuple[Key, Any]] = [*(((key,), cash) for key, cash in totals.cash.items()), *totals.stock.items()]
    return {(*key, name): figure for key, part in parts for name, figure in asdict(part).items()}


def _sums(rows: QuerySet[Any], column: str, *key: str) -> Counter[Key]:
    return Counter({row[:-1]: row[-1] for row in rows.order_by().values_list(*key).annotate(total=Sum(column))})


def _unbalanced(check: str, legs: QuerySet[Any], column: str, *key: str) -> Iterator[Difference]:
    for row in legs.values_list(*key).annotate(total=Sum(column)).exclude(total=0).order_by(*key):
        yield Difference(check, row[:-1], 0, row[-1])


def _compare(check: str, expected: Mapping[Key, int], found: Mapping[Key, int]) -> Iterator[Difference]:
    for key in sorted(expected.keys() | found.keys()):
        if expected.get(key, 0) != found.get(key, 0):
            yield Difference(check, key, expected.get(key, 0), found.get(key, 0))
