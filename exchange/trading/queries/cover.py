"""The totals that cover orders, as the last command stored them."""

from exchange.rules.cover import Cash, Stock
from exchange.trading.models import CashCover, StockCover


def cash_cover(member: str) -> Cash:
    stored = CashCover.objects.filter(member=member).first()
    return stored.totals() if stored else Cash()


def stock_cover(account: str) -> dict[str, Stock]:
    """The account's holdings by instrument, leaving out instruments in which it has nothing."""
    stored = StockCover.objects.filter(account=account).order_by("instrument")
    return {row.instrument_id: row.totals() for row in stored if row.totals() != Stock()}


def stocks_of(accounts: list[str], instrument: str) -> dict[str, Stock]:
    """The holdings of one instrument, by account."""
    stored = StockCover.objects.filter(account__in=accounts, instrument=instrument)
    return dict.fromkeys(accounts, Stock()) | {row.account_id: row.totals() for row in stored}
