"""Writing the events and changes that the rules left in `TradingState` to the journal and the tables."""

from dataclasses import asdict, fields
from typing import Any

from msgspec import UNSET

from exchange.rules.events import AuctionHeld, Change, Event, Opened, OrderChanged, StateChanged, Trade
from exchange.rules.orders import Order, Status
from exchange.rules.state import TradingState
from exchange.rules.units import value_grosze
from exchange.sequencer import timetable
from exchange.sequencer.staging import Row, StagedTable
from exchange.sequencer.turn import Turn
from exchange.trading import events, models
from exchange.trading.store.removals import notify_of_removals
from exchange.trading.store.rows import CASH_COLUMNS, STOCK_COLUMNS, row_of

EXPIRE_ORDERS = "expire_orders"
END_BALANCING = "end_balancing"
_TRADE = tuple(field.name for field in fields(Trade))
_STATE = ("phase", "suspended", "last_price_grosze", "calls", "auction_due", "balancing_until")
_CHANGEABLE = ("quantity", "price_grosze", "filled", "priority", "status", "reason", "triggered", "changed_at")
_ORDERS = StagedTable(models.Order, ("id",), (*_CHANGEABLE, "changed_seq"), in_pieces=True)
_STATES = StagedTable(models.ListingState, ("instrument_id",), (*_STATE, "changed_seq"))
_CASH_COVERS = StagedTable(models.CashCover, ("member_id",), (*CASH_COLUMNS, "changed_seq"))
_STOCK_COVERS = StagedTable(models.StockCover, ("account_id", "instrument_id"), (*STOCK_COLUMNS, "changed_seq"))
_TRADES = StagedTable(models.Trade, in_pieces=True)
_AUCTIONS = StagedTable(models.CallAuction)
_TRADE_COLUMNS = {field.name: field.column for field in models.Trade._meta.concrete_fields}


def save(turn: Turn, state: TradingState) -> None:
    happened, state.events = state.events, []
    orders: dict[int, Order] = {}
    for event in happened:
        match event:
            case OrderChanged():
                turn.journal(_order_event(event))
                orders[event.order.id] = event.order
            case Trade():
                _save_trade(turn, state, event)
            case AuctionHeld():
                _save_auction(turn, event)
            case StateChanged():
                turn.journal(events.BookState(**asdict(event)))
            case Opened():
                turn.journal(events.BookOpened(instrument=event.instrument, resting=list(map(_resting, event.resting))))
    # The rows' `changed_seq`. Another process only needs it to be above the journal's end before this turn.
    seq = turn.seq_before + 1
    for order in orders.values():
        turn.stage(_ORDERS, row_of(order, turn.now, seq))
    _save_totals(turn, state, seq)
    _schedule_ends(turn, state, happened)
    if removed := [order for order in orders.values() if order.status is Status.REMOVED]:
        notify_of_removals(turn, removed)


def _resting(order: Order) -> events.RestingOrder:
    figures = order.status, order.quantity, order.filled, order.price_grosze, order.priority
    return events.RestingOrder(order.id, order.member, order.account, order.side, *figures)


def _order_event(changed: OrderChanged) -> events.OrderEvent:
    order = changed.order
    figures = (
        order.account,
        order.side,
        changed.status,
        changed.quantity,
        changed.filled,
        changed.price_grosze,
        changed.priority,
        changed.reason or UNSET,
        changed.trade or UNSET,
    )
    if changed.change is not Change.PLACED:
        declared = events.OF_CHANGE[changed.change]
        return declared(*figures, member=order.member, instrument=order.instrument, order=order.id)
    return events.OrderPlaced(
        *figures,
        member=order.member,
        instrument=order.instrument,
        order=order.id,
        validity=order.validity,
        until=order.until_day or order.until_at or UNSET,
        trigger=asdict(order.trigger) if order.trigger else UNSET,
        close_out=order.close_out or UNSET,
        particulars=order.origin.regulatory_fields or UNSET,
    )


def _save_trade(turn: Turn, state: TradingState, trade: Trade) -> None:
    terms = _row(trade, _TRADE)
    terms["value_grosze"] = value_grosze(
        state.listings[trade.instrument].terms.unit, trade.price_grosze, trade.quantity
    )
    row = {_TRADE_COLUMNS[name]: value for name, value in terms.items()}
    turn.stage(_TRADES, row | {"at": turn.now, "day": state.today, "status": models.Trade.Status.CONCLUDED})
    turn.journal(events.TradeConcluded(**terms))
    turn.concerns(trade.buyer, trade.seller)


def _save_auction(turn: Turn, held: AuctionHeld) -> None:
    outcome = asdict(held.outcome) if held.outcome else {"low_grosze": None, "high_grosze": None, "volume": 0}
    figures: dict[str, Any] = {"kind": held.kind, "number": held.number, "price_grosze": held.price_grosze, **outcome}
    turn.journal(events.BookCalled(instrument=held.instrument, **figures))
    where = {"instrument_id": held.instrument, "day": turn.today, "at": turn.now}
    turn.stage(_AUCTIONS, figures | where | {"bids": held.bids, "asks": held.asks})


def _save_totals(turn: Turn, state: TradingState, seq: int) -> None:
    cover = state.cover
    while state.changed_listings:
        code = state.changed_listings.pop()
        turn.stage(_STATES, _row(state.listings[code], _STATE, instrument_id=code, changed_seq=seq))
    while cover.changed_cash:
        member = cover.changed_cash.pop()
        turn.stage(_CASH_COVERS, _row(cover.cash[member], CASH_COLUMNS, member_id=member, changed_seq=seq))
        turn.concerns(member)
    while cover.changed_stock:
        account, code = cover.changed_stock.pop()
        stock = cover.stock[account, code]
        turn.stage(_STOCK_COVERS, _row(stock, STOCK_COLUMNS, account_id=account, instrument_id=code, changed_seq=seq))
        turn.concerns(turn.reference.accounts[account].member_id)


def _row(source: object, names: tuple[str, ...], **row: object) -> Row:
    for name in names:
        row[name] = getattr(source, name)
    return row


def _schedule_ends(turn: Turn, state: TradingState, happened: list[Event]) -> None:
    """Schedule the expiry of each new timed order, and the earliest end of each balancing."""
    for event in happened:
        if isinstance(event, OrderChanged) and event.change is Change.PLACED and event.order.until_at:
            step, instrument, due = EXPIRE_ORDERS, event.order.instrument, event.order.until_at
        elif isinstance(event, StateChanged) and event.balancing_until and event.balancing_until > turn.now:
            step, instrument, due = END_BALANCING, event.instrument, event.balancing_until
        else:
            continue
        market = state.listings[instrument].terms.market.code
        timetable.schedule(turn, timetable.steps()[step], timetable.Slot(due, market, market))
