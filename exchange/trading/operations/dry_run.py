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
    """Which of these arguments of `place_order` would be refused, by place in the list. Changes nothing.

    They meet the real rules, with the member's real cover, on empty books. So the answer cannot depend on
    anybody's resting or stop orders, and tells nothing of them.
    """
    member, refused = by.member_code, {}
    with sequenced(by) as turn:
        own = {code for code, account in turn.reference.accounts.items() if account.member_id == member}
        state = _empty_copy(read_state(turn), member, own)
        limit = turn.reference.members[member].orders_per_second
        for place, asked in enumerate(orders):
            terms = dict(asked)
            local = terms.pop("local", False)
            try:
                order = new_order(turn, by, member=member, **terms)
                if place == limit:
                    raise Refusal(
                        "throttled",
                        "Your firm may send %(limit)s orders a second, and no more in one file.",
                        limit=limit,
                    )
                order_entry.place(state, order, local=local)
            except Refusal as refusal:
                # Its message would name an order that has no real number.
                crossed = Refusal("self_trade", "This would trade with an earlier order in the file.", field="price")
                refused[place] = crossed if refusal.code == crossed.code else refusal
    return refused


def _empty_copy(state: TradingState, member: str, accounts: set[str]) -> TradingState:
    cover = Cover()
    cover.cash[member] = replace(state.cover.cash_of(member))
    cover.stock.update({key: replace(stock) for key, stock in state.cover.stock.items() if key[0] in accounts})
    listings = {code: replace(listing, book=Book(), orders={}) for code, listing in state.listings.items()}
    return TradingState(state.now, state.today, state.access, lambda: "", listings, cover=cover)
