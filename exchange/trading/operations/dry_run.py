"""Trying a list of orders without placing them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from exchange.members.models import User
from exchange.rules import order_entry
from exchange.rules.book import Book
from exchange.rules.cover import Cover
from exchange.rules.refusal import Refusal
from exchange.rules.state import TradingState
from exchange.sequencer.runner import sequenced
from exchange.trading.operations.orders import new_order
from exchange.trading.store import read_state


def refusals(*, by: User, orders: Sequence[dict[str, Any]]) -> dict[int, Refusal]:
    """Which of these arguments of `place_order` would be refused, by index in the list. Changes nothing.

    They are checked by the real rules against the member's real cover, but on empty books. So the answer cannot
    depend on anybody's resting or stop orders, and reveals nothing about them.
    """
    member = by.member_code
    refused = {}
    with sequenced(by) as turn:
        accounts = {code for code, account in turn.reference.accounts.items() if account.member_id == member}
        state = _empty_copy(read_state(turn), member, accounts)
        limit = turn.reference.members[member].orders_per_second
        for index, arguments in enumerate(orders):
            terms = dict(arguments)
            local = terms.pop("local", False)
            try:
                order = new_order(turn, by, member=member, **terms)
                if index == limit:
                    raise Refusal(
                        "throttled",
                        "Your firm may send %(limit)s orders a second, and no more in one file.",
                        limit=limit,
                    )
                order_entry.place(state, order, local=local)
            except Refusal as refusal:
                # The rules' own message for a self-trade names the other order, whose id here is not a real one.
                crossed = Refusal("self_trade", "This would trade with an earlier order in the file.", field="price")
                refused[index] = crossed if refusal.code == crossed.code else refusal
    return refused


def _empty_copy(state: TradingState, member: str, accounts: set[str]) -> TradingState:
    cover = Cover()
    cover.cash[member] = replace(state.cover.cash_of(member))
    cover.stock.update({key: replace(stock) for key, stock in state.cover.stock.items() if key[0] in accounts})
    listings = {code: replace(listing, book=Book(), orders={}) for code, listing in state.listings.items()}
    return TradingState(state.now, state.today, state.access, lambda: "", listings, cover=cover)
