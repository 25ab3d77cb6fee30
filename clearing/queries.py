"""Reading the clearing house's books."""

from dataclasses import dataclass

from clearing import ledgers
from exchange.rules.cover import Stock
from exchange.rules.units import MILLI, divide_half_up
from exchange.trading import queries as trading


@dataclass(frozen=True)
class Standing:
    member: str
    cash_grosze: int
    margin_grosze: int
    limit_grosze: int
    required_grosze: int
    rights: dict[str, Stock]


def standing(member: str, account: str | None = None) -> Standing:
    """A member's cash and cover, with the units of one account: its own, unless another is named."""
    cash_grosze, cover = ledgers.cash_of([member])[member], trading.cash_cover(member)
    return Standing(
        member=member,
        cash_grosze=cash_grosze,
        margin_grosze=cash_grosze - cover.limit_grosze,
        limit_grosze=cover.limit_grosze,
        required_grosze=divide_half_up(cover.required_milli, MILLI),
        rights=trading.stock_cover(account or member),
    )
