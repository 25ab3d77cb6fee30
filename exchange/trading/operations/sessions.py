"""Keeping phases and orders in line with the calendar and the board's decisions."""

from collections.abc import Callable

from exchange.markets import steps
from exchange.rules import phases
from exchange.rules.markets import MARKETS
from exchange.rules.orders import Order, Status
from exchange.sequencer.turn import Turn
from exchange.trading.store import change_state


def follow_phase(turn: Turn, market: str) -> None:
    """Move a market's instruments, newly listed ones too, to the phase that the calendar gives now."""
    phase = turn.reference.calendar.phase(market, turn.now)
    with change_state(turn) as state:
        for listing in state.listings.values():
            if listing.terms.market.code == market:
                phases.apply_suspension(state, listing)
                phases.change_phase(state, listing, phase)


def follow_calendar(turn: Turn) -> None:
    """Call after changing the calendar: listings, today's timetable and the phases all follow it at once."""
    steps.follow_calendar(turn)
    for market in MARKETS:
        if not turn.reference.is_halted(market):
            follow_phase(turn, market)


def follow_decisions(turn: Turn, _subject: str = "") -> None:
    """Call after changing a suspension, a band or a reference price: a missed auction runs, a balancing may end."""
    with change_state(turn) as state:
        for listing in state.listings.values():
            phases.apply_suspension(state, listing)


def expire_orders(turn: Turn, market: str) -> None:
    with change_state(turn) as state:
        for listing in state.listings.values():
            if listing.terms.market.code == market:
                phases.expire_orders(state, listing)


def remove_orders(turn: Turn, wanted: Callable[[Order], bool], *, reason: str) -> list[int]:
    """Remove the live orders that `wanted` picks, with `reason` as their code. Returns their ids."""
    with change_state(turn) as state:
        picked = [order for order in state.orders.values() if wanted(order)]
        for order in picked:
            state.take_off(order, Status.REMOVED, reason=reason)
    return [order.id for order in picked]
