"""A shortfall from the run that finds it, through the buy-in, to settlement or compensation."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db.models import Min
from django.urls import reverse

from clearing import events
from clearing.models import BuyIn, Shortfall, SuspendedTrade
from clearing.models.ledgers import CashBook
from clearing.operations import ledgers, limits
from clearing.queries import shortfalls as queries
from exchange.members import roles
from exchange.members.models import User
from exchange.rules import triggers
from exchange.rules.calendar import DAY
from exchange.rules.events import Trade
from exchange.rules.markets import OTC, RPM
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Money, Quantity, Unit
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.staging import StagedTable
from exchange.sequencer.turn import Turn
from exchange.trading.operations import trades
from exchange.trading.operations.trades import Status
from exchange.trading.store import change_state

_SUSPENDED = StagedTable(SuspendedTrade)


def update_after_run(turn: Turn, newly_suspended: Sequence[Trade]) -> None:
    """Close the shortfalls with nothing left to deliver, and add each newly suspended trade to its account's."""
    # The run has checked the cover of buyers whose trades settled. A suspended purchase, such as a new futures
    # delivery, needs cover too, so check these buyers as well.
    with change_state(turn) as state:
        triggers.remove_uncovered(state, {trade.buyer for trade in newly_suspended}, ())
    still_open = _update_open_shortfalls(turn)
    sales = defaultdict(list)
    for trade in newly_suspended:
        sales[trade.seller_account, trade.instrument].append(trade)
    for (account, instrument), suspended in sales.items():
        buy_by = _next_trading_day(turn, turn.reference.instruments[instrument].market)
        shortfall = still_open.get((account, instrument)) or Shortfall.objects.create(
            account_id=account, instrument_id=instrument, opened_at=turn.now, buy_by=buy_by
        )
        for trade in suspended:
            row = {"trade_id": trade.id, "shortfall_id": shortfall.id, "suspended_at": turn.now, "buy_by": buy_by}
            turn.stage(_SUSPENDED, row)
        _report_shortfall(turn, shortfall.id, buy_by, buyers={trade.buyer for trade in suspended})


def _next_trading_day(turn: Turn, market: str) -> date:
    markets = (RPM, OTC) if market == RPM else (market,)
    day = turn.today + DAY
    while not any(turn.reference.calendar.session(code, day) for code in markets):
        day += DAY
    return day


def _report_shortfall(turn: Turn, shortfall_id: int, buy_by: date, buyers: set[str]) -> None:
    shortfall = queries.shortfalls().get(id=shortfall_id)
    seller, account, instrument = shortfall.account.member_id, shortfall.account_id, shortfall.instrument_id
    turn.journal(
        events.ShortfallFound(
            member=seller,
            instrument=instrument,
            shortfall=shortfall_id,
            account=account,
            missing=shortfall.missing,
            buy_by=buy_by,
        )
    )
    notices.notify(
        turn,
        notices.members(seller) | notices.staff(roles.CLEARING),
        "shortfall",
        Phrase("Shortfall of %(instrument)s on account %(account)s", instrument=instrument, account=account),
        Phrase(
            "Settlement is suspended, as the account lacks %(missing)s. The seller should buy what is missing on "
            "%(day)s and name the order or the deal. After that day a trade may be ended with cash compensation.",
            missing=Quantity(shortfall.missing, Unit(shortfall.instrument.unit)),
            day=buy_by,
        ),
        link=reverse("shortfall", args=[shortfall_id]),
    )
    notices.notify(
        turn,
        notices.members(*buyers),
        "trade_suspended",
        Phrase("Settlement of your purchase of %(instrument)s is suspended", instrument=instrument),
        Phrase(
            "The seller could not deliver, and should buy what is missing on %(day)s. "
            "You pay on delivery. Until then the trade counts in your cover.",
            day=buy_by,
        ),
        link=reverse("suspended-trades"),
    )


def _update_open_shortfalls(turn: Turn) -> dict[tuple[str, str], Shortfall]:
    """Close each that has no suspended trade left, and update the others' `buy_by`. Returns those that stay open."""
    cases = list(Shortfall.objects.filter(closed_at=None).select_related("account").order_by("id"))
    waiting = queries.still_suspended().filter(shortfall__in=cases)
    deadlines = dict(waiting.values_list("shortfall").annotate(Min("buy_by")))
    for case in cases:
        if case.id not in deadlines:
            _close(turn, case)
        elif case.buy_by != deadlines[case.id]:
            Shortfall.objects.filter(id=case.id).update(buy_by=deadlines[case.id])
    return {(case.account_id, case.instrument_id): case for case in cases if case.id in deadlines}


def _close(turn: Turn, shortfall: Shortfall) -> None:
    seller, instrument = shortfall.account.member_id, shortfall.instrument_id
    Shortfall.objects.filter(id=shortfall.id).update(closed_at=turn.now)
    turn.journal(events.ShortfallClosed(member=seller, instrument=instrument, shortfall=shortfall.id))
    notices.notify(
        turn,
        notices.members(seller),
        "shortfall_closed",
        Phrase("The shortfall of %(instrument)s is closed", instrument=instrument),
        Phrase("None of the sales that it held up on account %(account)s is suspended.", account=shortfall.account_id),
        link=reverse("shortfall", args=[shortfall.id]),
    )


def name_buy_in(*, by: User, shortfall_id: int, order: int | None = None, deal: int | None = None) -> BuyIn:
    """Record which order or cleared OTC deal buys what is missing, and notify the exchange and the clearing house."""
    if (order is None) == (deal is None):
        raise Refusal("invalid", "Name either an order or a deal.", field="order")
    member = by.member_code
    field = "order" if order else "deal"
    number = order or deal or 0
    with sequenced(by) as turn:
        shortfall = queries.shortfall_of(by, shortfall_id)
        if shortfall.state == queries.State.CLOSED:
            raise Refusal("wrong_state", "This shortfall is closed.")
        account, instrument = shortfall.account_id, shortfall.instrument
        purchases = queries.buy_in_orders(shortfall) if order else queries.buy_in_deals(shortfall)
        terms = purchases.filter(id=number).values("quantity", "price_grosze").first()
        if terms is None:
            raise Refusal(
                "not_found",
                "No. %(id)s is not a current purchase of %(instrument)s for account %(account)s.",
                field=field,
                id=number,
                instrument=instrument.code,
                account=account,
            )
        if shortfall.buy_ins.filter(order=order, deal=deal).exists():
            raise Refusal("duplicate", "No. %(id)s has already been named.", field=field, id=number)
        turn.journal(
            events.ShortfallBuyInNamed(
                member=member,
                instrument=instrument.code,
                order=order,
                shortfall=shortfall.id,
                deal=deal,
                quantity=terms["quantity"],
                price_grosze=terms["price_grosze"],
            )
        )
        notices.notify(
            turn,
            notices.staff(roles.CONTROL | roles.CLEARING),
            "buy_in_named",
            Phrase("%(member)s has named a buy-in of %(instrument)s", member=member, instrument=instrument.code),
            Phrase(
                "%(purchase)s buys %(quantity)s for account %(account)s, which lacks %(missing)s.",
                purchase=Phrase("Order %(id)s", id=order) if order else Phrase("OTC deal %(id)s", id=deal),
                quantity=Quantity(terms["quantity"], Unit(instrument.unit)),
                account=account,
                missing=Quantity(shortfall.missing, Unit(instrument.unit)),
            ),
            link=reverse("shortfall", args=[shortfall.id]),
        )
        return BuyIn.objects.create(shortfall=shortfall, order_id=order, deal=deal, by=by, at=turn.now, **terms)


def require_compensable(suspended: SuspendedTrade, today: date) -> None:
    if suspended.trade.status != Status.SUSPENDED:
        raise Refusal("wrong_state", "Trade %(id)s is no longer suspended.", id=suspended.trade_id)
    if today <= suspended.buy_by:
        raise Refusal("wrong_state", "The seller has until the end of %(day)s to buy in.", day=suspended.buy_by)


def compensate(*, by: User, trade_id: int, amount_grosze: int, reason: str) -> SuspendedTrade:
    """End a suspended trade in cash: nothing is delivered, the price is not paid, and the seller pays the amount."""
    if amount_grosze <= 0:
        raise Refusal("invalid", "The amount must be above zero.", field="amount")
    with sequenced(by) as turn:
        suspended = queries.suspended_trade(by, trade_id)
        require_compensable(suspended, turn.today)
        trade = suspended.trade.terms()
        parties = sorted({trade.seller, trade.buyer})
        seq = trades.set_status(turn, [trade], Status.SETTLED, compensation_grosze=amount_grosze, reason=reason)[
            trade_id
        ]
        SuspendedTrade.objects.filter(trade=trade_id).update(compensation_grosze=amount_grosze)
        ledgers.move_cash(
            turn,
            seq,
            cause="compensation",
            amount_grosze=amount_grosze,
            source=(trade.seller, CashBook.CASH),
            target=(trade.buyer, CashBook.CASH),
            reference=trade_id,
        )
        limits.update_limits(turn, parties, closed=[trade])
        notices.notify(
            turn,
            notices.members(*parties),
            "trade_compensated",
            Phrase("Trade %(id)s has been ended with cash compensation", id=trade_id),
            Phrase(
                "%(quantity)s of %(instrument)s will not be delivered or paid for. "
                "The seller has paid the buyer %(amount)s.",
                quantity=Quantity(trade.quantity, Unit(suspended.trade.instrument.unit)),
                instrument=trade.instrument,
                amount=Money(amount_grosze),
            ),
            link=reverse("suspended-trades"),
        )
        _update_open_shortfalls(turn)
        return queries.suspended_trade(by, trade_id)
