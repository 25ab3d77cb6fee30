"""The pre-trade checks: every reason for which an order is refused. Nothing here changes the state."""

from exchange.rules.book import Match
from exchange.rules.calendar import Phase, day_of
from exchange.rules.orders import (
    BUY,
    IMMEDIATE,
    TAKES_ORDERS,
    VALIDITY_NAMES,
    WITH_OWN_END,
    Order,
    Validity,
    allowed_validities,
)
from exchange.rules.refusal import Names, Refusal
from exchange.rules.state import Listing, TradingState
from exchange.rules.units import Money, Quantity, value_milli


def require_well_formed(state: TradingState, order: Order, *, local: bool) -> None:
    require_price(order.validity, order.price_grosze)
    if order.validity in WITH_OWN_END:
        _require_end(state, order)
    elif order.until_day or order.until_at:
        raise Refusal("invalid", "Only good-until-date and timed orders have an end of their own.", field="until")
    if order.trigger:
        if local:
            raise Refusal("invalid", "A stop order cannot be local.", field="local")
        own, watched = state.listings.get(order.instrument), state.listings.get(order.trigger.instrument)
        if own and not (watched and watched.terms.quoted and watched.terms.market is own.terms.market):
            raise Refusal("invalid", "A trigger watches a quoted instrument of the same market.", field="trigger")


def _require_end(state: TradingState, order: Order) -> None:
    if order.validity is Validity.GTD:
        if order.until_day is None or order.until_day < state.today:
            raise Refusal("invalid", "A good-until-date order needs a date, today or later.", field="until")
    elif order.until_at is None or order.until_at <= state.now or day_of(order.until_at) != state.today:
        raise Refusal("invalid", "A timed order needs a time later today.", field="until")


def require_price(validity: Validity, price_grosze: int | None) -> None:
    if price_grosze is None and validity not in IMMEDIATE:
        raise Refusal("invalid", "Only fill-and-kill and fill-or-kill orders may have no price limit.", field="price")


def admitted_listing(state: TradingState, order: Order) -> Listing:
    """The order's instrument, which must be quoted, on a market that admits its member."""
    listing = state.listings.get(order.instrument)
    if listing is None or not listing.terms.quoted:
        raise Refusal("not_quoted", "%(instrument)s is not quoted.", field="instrument", instrument=order.instrument)
    if not order.close_out:
        state.access.require_admitted(order.member, listing.terms.market.code)
    return listing


def require_taking_orders(listing: Listing) -> None:
    if listing.terms.halted:
        raise Refusal("halted", "A scheduled step has failed. Until it is repaired, orders can only be cancelled.")
    if listing.phase not in TAKES_ORDERS:
        raise Refusal("market_closed", "%(instrument)s takes no orders now.", instrument=listing.terms.code)
    if listing.suspended:
        raise Refusal("suspended", "Trading in %(instrument)s is suspended.", instrument=listing.terms.code)


def require_validity(state: TradingState, listing: Listing, order: Order, *, local: bool = False) -> None:
    allowed = allowed_validities(listing.phase, session_ahead=listing.session_ahead(state.now), local=local)
    if order.validity not in allowed:
        raise Refusal(
            "validity_not_allowed",
            "The validity %(validity)s is not allowed for this order now. Allowed: %(allowed)s.",
            field="validity",
            validity=Names({order.validity: VALIDITY_NAMES[order.validity]}),
            allowed=Names({validity: VALIDITY_NAMES[validity] for validity in Validity if validity in allowed}),
        )


def require_size(listing: Listing, quantity: int) -> None:
    largest = listing.terms.max_quantity
    if largest is not None and quantity > largest:
        unit = listing.terms.unit
        raise Refusal(
            "too_large",
            "The order is for %(quantity)s, and the largest allowed is %(largest)s.",
            field="quantity",
            quantity=Quantity(quantity, unit),
            largest=Quantity(largest, unit),
        )


def effective_limit(listing: Listing, order: Order) -> int | None:
    """The order's limit, which must be inside the static band. An unpriced order takes the band's edge."""
    terms = listing.terms
    if not terms.market.has_static_band:
        return order.price_grosze
    if terms.reference_price_grosze is None:
        raise Refusal("no_reference_price", "%(instrument)s has no reference price yet.", instrument=terms.code)
    static = listing.static_band
    if static is None:
        return order.price_grosze
    if order.price_grosze is None:
        return static.high_grosze if order.side is BUY else static.low_grosze
    if order.price_grosze not in static:
        raise Refusal(
            "outside_band",
            "The price %(price)s is outside the band from %(low)s to %(high)s.",
            field="price",
            price=Money(order.price_grosze),
            low=Money(static.low_grosze),
            high=Money(static.high_grosze),
        )
    return order.price_grosze


def require_cover(
    state: TradingState, listing: Listing, order: Order, matches: list[Match], replaced: Order | None
) -> None:
    terms, remaining = listing.terms, order.quantity - order.filled
    if order.side is not BUY:
        if terms.market.checks_holdings:
            released = replaced.remaining if replaced else 0
            state.cover.require_stock(order.account, terms.code, terms.unit, remaining, released=released)
    elif terms.market.checks_cash and not order.close_out:
        if order.price_grosze is None:
            needed = sum(value_milli(terms.unit, resting.price_grosze or 0, quantity) for resting, quantity in matches)
        else:
            needed = value_milli(terms.unit, order.price_grosze, remaining)
        released = value_milli(terms.unit, replaced.price_grosze or 0, replaced.remaining) if replaced else 0
        state.cover.require_cash(order.member, needed, released_milli=released)


def require_no_self_trade(listing: Listing, order: Order, matches: list[Match], *, breach: bool) -> None:
    """With `breach`, the order would trade outside the dynamic band, so it starts a balancing instead."""
    joins_an_auction = order.validity not in IMMEDIATE and (breach or listing.phase is not Phase.CONTINUOUS)
    if joins_an_auction and order.price_grosze is not None:
        met = list(listing.book.opposite(order).within(order.price_grosze))
    else:
        met = [resting for resting, _quantity in matches]
    for resting in met:
        if resting.member == order.member:
            raise Refusal("self_trade", "This would trade with your own order %(id)s.", field="price", id=resting.id)
