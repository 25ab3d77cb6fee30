"""Cover: running totals of members' cash and holdings, and of what their orders and trades have committed."""

from dataclasses import dataclass, field

from exchange.rules.refusal import Refusal
from exchange.rules.units import MILLI, Money, Quantity, Unit


@dataclass(slots=True)
class Cash:
    limit_grosze: int = 0
    open_buys_milli: int = 0
    # Unsettled purchases less unsettled sales.
    unsettled_milli: int = 0

    @property
    def required_milli(self) -> int:
        return self.open_buys_milli + self.unsettled_milli

    @property
    def spare_milli(self) -> int:
        return self.limit_grosze * MILLI - self.required_milli


@dataclass(slots=True)
class Stock:
    """One account's units of one instrument. `held` is its free holdings."""

    held: int = 0
    open_sells: int = 0
    unsettled_sales: int = 0
    unsettled_purchases: int = 0

    @property
    def unpromised(self) -> int:
        """What can leave the account now: purchases do not count until they are delivered."""
        return self.held - self.open_sells - self.unsettled_sales

    @property
    def available(self) -> int:
        return self.unpromised + self.unsettled_purchases


@dataclass(slots=True)
class Cover:
    cash: dict[str, Cash] = field(default_factory=dict)
    stock: dict[tuple[str, str], Stock] = field(default_factory=dict)
    changed_cash: set[str] = field(default_factory=set)
    changed_stock: set[tuple[str, str]] = field(default_factory=set)

    def cash_of(self, member: str) -> Cash:
        return self.cash.get(member) or Cash()

    def stock_of(self, account: str, instrument: str) -> Stock:
        return self.stock.get((account, instrument)) or Stock()

    def change_cash(self, member: str) -> Cash:
        self.changed_cash.add(member)
        return self.cash.get(member) or self.cash.setdefault(member, Cash())

    def change_stock(self, account: str, instrument: str) -> Stock:
        key = account, instrument
        self.changed_stock.add(key)
        return self.stock.get(key) or self.stock.setdefault(key, Stock())

    def require_cash(self, member: str, needed_milli: int, *, released_milli: int = 0) -> None:
        spare = self.cash_of(member).spare_milli + released_milli
        if needed_milli and needed_milli > spare:
            raise Refusal(
                "insufficient_collateral",
                "This needs %(needed)s of cover, and %(available)s is available.",
                field="quantity",
                needed=Money.rounded_up(needed_milli),
                available=Money.rounded_down(spare),
            )

    def require_stock(self, account: str, instrument: str, unit: Unit, needed: int, *, released: int = 0) -> None:
        available = self.stock_of(account, instrument).available + released
        if needed > available:
            raise Refusal(
                "insufficient_rights",
                "This needs %(needed)s of %(instrument)s, and account %(account)s has %(available)s available.",
                field="quantity",
                needed=Quantity(needed, unit),
                available=Quantity(available, unit),
                instrument=instrument,
                account=account,
            )
