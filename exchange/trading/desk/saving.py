"""Writing what happened on the floor to the journal and the tables."""

from dataclasses import asdict, fields

from exchange.markets import timetable
from exchange.markets.staging import Row, Table
from exchange.markets.turn import Turn
from exchange.rules.events import Called, Change, Event, Opened, OrderChanged, StateChanged, Trade
from exchange.rules.floor import Floor
from exchange.rules.orders import Order, Status
from exchange.rules.units import value_grosze
from exchange.trading import models
from exchange.trading.desk.removals import tell_of_removals
from exchange.trading.desk.rows import CASH_COLUMNS, STOCK_COLUMNS, row_of

EXPIRE_ORDERS, END_BALANCING = "expire_orders", "end_balancing"
_TRADE = tuple(field.name for field in fields(Trade))
_STATE = ("phase", "suspended", "last_price_grosze", "calls", "auction_due", "balancing_until")
_CHANGEABLE = ("quantity", "price_grosze", "filled", "priority", "status", "reason", "triggered", "changed_at")
_ORDERS = Table(models.Order, ("id",), (*_CHANGEABLE, "changed_seq"), in_pieces=True)
_STATES = Table(models.ListingState, ("instrument_id",), (*_STATE, "changed_seq"))
_CASH_COVERS = Table(models.CashCover, ("member_id",), (*CASH_COLUMNS, "changed_seq"))
_STOCK_COVERS = Table(models.StockCover, ("account_id", "instrument_id"), (*STOCK_COLUMNS, "changed_seq"))
_TRADES, _CALLS = Table(models.Trade, in_pieces=True), Table(models.Call)
_TRADE_COLUMNS = {field.name: field.column for field in models.Trade._meta.concrete_fields}


def save(turn: Turn, floor: Floor) -> None:
    events, floor.events = floor.events, []
    orders: dict[int, Order] = {}
    for event in events:
        match event:
            case OrderChanged():
                _journal_order(turn, event)
                orders[event.order.id] = event.order
            case Trade():
                _save_trade(turn, floor, event)
            case Called():
                _save_call(turn, event)
            case StateChanged():
                turn.record("book.state", **asdict(event))
            case Opened():
                resting = [{"order": one.id, "member": one.member, **_standing(one)} for one in event.resting]
                turn.record("book.opened", instrument=event.instrument, resting=resting)
    # Past the journal's end before this turn, which is all that another process compares it with.
    seq = turn.seq_before + 1
    for order in orders.values():
        turn.stage(_ORDERS, row_of(order, turn.now, seq))
    _save_totals(turn, floor, seq)
    _schedule_ends(turn, floor, events)
    if removed := [order for order in orders.values() if order.status is Status.REMOVED]:
        tell_of_removals(turn, removed)


def _standing(order: Order) -> dict[str, object]:
    return _row(order, ("account", "side", "status", "quantity", "filled", "price_grosze", "priority"))


def _journal_order(turn: Turn, event: OrderChanged) -> None:
    order = event.order
    data: dict[str, object] = {
        "account": order.account,
        "side": order.side,
        "status": event.status,
        "quantity": event.quantity,
        "filled": event.filled,
        "price_grosze": event.price_grosze,
        "priority": event.priority,
    }
    if event.reason:
        data["reason"] = event.reason
    if event.trade:
        data["trade"] = event.trade
    if event.change is Change.PLACED:
        data["validity"] = order.validity
        if until := order.until_day or order.until_at:
            data["until"] = until
        if order.trigger:
            data["trigger"] = asdict(order.trigger)
        if order.close_out:
            data["close_out"] = True
        if order.origin.particulars:
            data["particulars"] = order.origin.particulars
    turn.record(f"order.{event.change}", member=order.member, instrument=order.instrument, order=order.id, **data)


def _save_trade(turn: Turn, floor: Floor, trade: Trade) -> None:
    terms = _row(trade, _TRADE)
    terms["value_grosze"] = value_grosze(
        floor.listings[trade.instrument].terms.unit, trade.price_grosze, trade.quantity
    )
    row = {_TRADE_COLUMNS[name]: value for name, value in terms.items()}
    turn.stage(_TRADES, row | {"at": turn.now, "day": floor.today, "status": models.Trade.Status.CONCLUDED})
    turn.record("trade.concluded", **terms)
    turn.concerns(trade.buyer, trade.seller)


def _save_call(turn: Turn, call: Called) -> None:
    outcome = asdict(call.outcome) if call.outcome else {"low_grosze": None, "high_grosze": None, "volume": 0}
    figures = {"kind": call.kind, "number": call.number, "price_grosze": call.price_grosze, **outcome}
    turn.record("book.called", instrument=call.instrument, **figures)
    where = {"instrument_id": call.instrument, "day": turn.today, "at": turn.now}
    turn.stage(_CALLS, figures | where | {"bids": call.bids, "asks": call.asks})


def _save_totals(turn: Turn, floor: Floor, seq: int) -> None:
    cover = floor.cover
    while floor.changed_listings:
        code = floor.changed_listings.pop()
        turn.stage(_STATES, _row(floor.listings[code], _STATE, instrument_id=code, changed_seq=seq))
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


def _schedule_ends(turn: Turn, floor: Floor, events: list[Event]) -> None:
    for event in events:
        if isinstance(event, OrderChanged) and event.change is Change.PLACED and event.order.until_at:
            step, instrument, due = EXPIRE_ORDERS, event.order.instrument, event.order.until_at
        elif isinstance(event, StateChanged) and event.balancing_until and event.balancing_until > turn.now:
            step, instrument, due = END_BALANCING, event.instrument, event.balancing_until
        else:
            continue
        market = floor.listings[instrument].terms.market.code
        timetable.schedule(turn, timetable.steps()[step], timetable.Slot(due, market, market))
