"""Making the floor follow the calendar and the board's decisions."""

from collections.abc import Callable

from exchange.markets import steps
from exchange.markets.turn import Turn
from exchange.rules import phases
from exchange.rules.markets import MARKETS
from exchange.rules.orders import Order, Status
from exchange.trading.desk import on_floor


def follow_phase(turn: Turn, market: str) -> None:
    """Move a market's instruments, newly listed ones too, to the phase that the calendar gives now."""
    phase = turn.reference.calendar.phase(market, turn.now)
    with on_floor(turn) as floor:
        for listing in floor.listings.values():
            if listing.terms.market.code == market:
                phases.follow_suspension(floor, listing)
                phases.follow(floor, listing, phase)


def follow_calendar(turn: Turn) -> None:
    """Call after changing the calendar: listings, today's timetable and the phases all follow it at once."""
    steps.follow_calendar(turn)
    for market in MARKETS:
        if not turn.reference.is_halted(market):
            follow_phase(turn, market)


def follow_decisions(turn: Turn, _subject: str = "") -> None:
    """Call after changing a suspension, a band or a reference price: a missed auction runs, a balancing may end."""
    with on_floor(turn) as floor:
        for listing in floor.listings.values():
            phases.follow_suspension(floor, listing)


def expire_orders(turn: Turn, market: str) -> None:
    with on_floor(turn) as floor:
        for listing in floor.listings.values():
            if listing.terms.market.code == market:
                phases.expire(floor, listing)


def remove_orders(turn: Turn, wanted: Callable[[Order], bool], *, reason: str) -> list[int]:
    """Remove the live orders that `wanted` picks, with `reason` as their code. Returns their ids."""
    with on_floor(turn) as floor:
        picked = [order for order in floor.orders.values() if wanted(order)]
        for order in picked:
            floor.take_off(order, Status.REMOVED, reason=reason)
    return [order.id for order in picked]
