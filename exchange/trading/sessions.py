"""Phases, auctions and expiry, as the timetable runs them."""

from exchange.markets.turn import Turn


def follow_phase(turn: Turn, market: str) -> None:
    turn.record("market.phase", market=market, phase=turn.reference.calendar.phase(market, turn.now))
