"""Trying a list of orders without placing them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from exchange.markets.sequencer import sequenced
from exchange.members.models import User
from exchange.rules import commands
from exchange.rules.book import Book
from exchange.rules.cover import Cover
from exchange.rules.floor import Floor
from exchange.rules.refusal import Refusal
from exchange.trading.desk import look_at_floor
from exchange.trading.operations.orders import new_order


def refusals(*, by: User, orders: Sequence[dict[str, Any]]) -> dict[int, Refusal]:
    """Which of these arguments of `place_order` would be refused, by place in the list. Changes nothing.

    They meet the real rules, with the member's real cover, on empty books. So the answer cannot depend on
    anybody's resting or stop orders, and tells nothing of them.
    """
    member, refused = by.member_code, {}
    with sequenced(by) as turn:
        own = {code for code, account in turn.reference.accounts.items() if account.member_id == member}
        floor = _empty_copy(look_at_floor(turn), member, own)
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
                commands.place(floor, order, local=local)
            except Refusal as refusal:
                # Its message would name an order that has no real number.
                crossed = Refusal("self_trade", "This would trade with an earlier order in the file.", field="price")
                refused[place] = crossed if refusal.code == crossed.code else refusal
    return refused


def _empty_copy(floor: Floor, member: str, accounts: set[str]) -> Floor:
    cover = Cover()
    cover.cash[member] = replace(floor.cover.cash_of(member))
    cover.stock.update({key: replace(stock) for key, stock in floor.cover.stock.items() if key[0] in accounts})
    listings = {code: replace(listing, book=Book(), orders={}) for code, listing in floor.listings.items()}
    return Floor(floor.now, floor.today, floor.access, lambda: "", listings, cover=cover)
