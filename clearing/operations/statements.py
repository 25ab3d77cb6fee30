"""Closing a run's period with a statement for each member, and the evening's statements of limits and holdings."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import Max, QuerySet
from django.urls import reverse

from clearing import events
from clearing.models import CashPosting, EveningStatement, Run, Statement
from clearing.models.ledgers import CashBook
from clearing.operations import fees
from clearing.queries import balances
from exchange.rules.calendar import DAY
from exchange.rules.events import Trade
from exchange.rules.refusal import Phrase
from exchange.sequencer import notices
from exchange.sequencer.staging import StagedTable
from exchange.sequencer.turn import Turn
from exchange.trading import models as trading

_STATEMENTS = StagedTable(Statement)
_EVENINGS = StagedTable(EveningStatement)
_NOTHING_HELD = {"cash_grosze": 0, "limit_grosze": 0, "required_grosze": 0, "holdings": []}


def close_period(turn: Turn, *, settled: Sequence[Trade], suspended: int, paid_grosze: int) -> None:
    """Charge the fees of all that has happened since the last run, and issue the statements."""
    last = Run.objects.order_by("day").last()
    run = Run(
        day=turn.today,
        at=turn.now,
        since=last.at if last else None,
        after_trade=last.last_trade if last else 0,
        last_trade=_last_id(trading.Trade.objects.all()),
        after_posting=last.last_posting if last else 0,
        last_seq=turn.seq,
        settled=len(settled),
        suspended=suspended,
        paid_grosze=paid_grosze,
    )
    fees_by_member, vat_by_member = fees.charge_period(turn, run, last.last_seq if last else 0)
    run.fees_grosze, run.vat_grosze = fees_by_member.total(), vat_by_member.total()
    run.last_posting = _last_id(CashPosting.objects.all())
    run.save(force_insert=True)
    turn.journal(events.ClearingRan(settled=run.settled, suspended=suspended, paid_grosze=paid_grosze))

    _refresh_clients(turn, settled)
    active = (
        _active_members(run)
        | set(fees_by_member)
        | {party for trade in settled for party in (trade.buyer, trade.seller)}
    )
    before = {row.member_id: row for row in Statement.objects.filter(run=last)} if last else {}
    nothing_carried = Statement(closing_grosze=0, closing_dues_grosze=0, margin_grosze=0)
    admitted = _admitted_members(turn)
    for balance in balances.balances():
        member = balance.code
        previous = before.get(member, nothing_carried)
        if balance.margin_grosze != previous.margin_grosze:
            active.add(member)
        carried = balance.cash_grosze or balance.dues_grosze or balance.margin_grosze
        if not (carried or member in admitted or member in active):
            continue
        statement = {
            "run_id": run.day,
            "member_id": member,
            "empty": member not in active,
            "opening_grosze": previous.closing_grosze,
            "closing_grosze": balance.cash_grosze,
            "margin_grosze": balance.margin_grosze,
            "opening_dues_grosze": previous.closing_dues_grosze,
            "fees_grosze": fees_by_member[member],
            "vat_grosze": vat_by_member[member],
            "closing_dues_grosze": balance.dues_grosze,
        }
        turn.stage(_STATEMENTS, statement)
    if active:
        notices.notify(
            turn,
            notices.members(*active),
            "daily_statement",
            Phrase("Your daily statement for %(day)s", day=run.day),
            Phrase("The clearing run has finished. The statement shows your trades, cash, fees and deliveries."),
            link=reverse("daily-statement", args=[run.day]),
        )


def _refresh_clients(turn: Turn, settled: Sequence[Trade]) -> None:
    """Refresh the open pages of brokerage houses' clients: their holdings have changed, but no entry names them."""
    accounts = {account for trade in settled for account in (trade.buyer_account, trade.seller_account)}
    turn.concerns(*filter(None, (turn.reference.accounts[code].client_id for code in accounts)))


def _admitted_members(turn: Turn) -> set[str]:
    return {member for member, _market in turn.reference.admissions}


def _last_id(rows: QuerySet[Any]) -> int:
    return rows.aggregate(last=Max("id"))["last"] or 0


def _active_members(run: Run) -> set[str]:
    """The members that traded, paid or were paid in the run's period."""
    pairs = trading.Trade.objects.filter(id__gt=run.after_trade).values_list("buyer", "seller").distinct()
    posted = CashPosting.objects.filter(id__gt=run.after_posting, book__in=[CashBook.CASH, CashBook.DUES])
    return {party for pair in pairs for party in pair} | set(posted.values_list("member", flat=True).distinct())


def issue_evening_statements(turn: Turn, _subject: str = "") -> None:
    """State each exchange member's limit and holdings for tomorrow. Those whose figures have changed get a notice."""
    day = turn.today + DAY
    # One statement for each day, even if the step should be scheduled twice.
    if EveningStatement.objects.filter(day=day).exists():
        return
    holdings = defaultdict(list)
    for stock in balances.stocks().order_by("account", "instrument"):
        where = {"account": stock.account_id, "instrument": stock.instrument_id, "unit": stock.instrument.unit}
        holdings[stock.account.member_id].append(where | {"held": stock.held, "available": stock.totals().available})
    latest = EveningStatement.objects.filter(day=EveningStatement.objects.order_by("-day").values("day")[:1])
    before = {row.pop("member"): row for row in latest.values("member", *_NOTHING_HELD)}
    changed = []
    for balance in balances.balances().filter(code__in=_admitted_members(turn)):
        figures = {
            "cash_grosze": balance.cash_grosze,
            "limit_grosze": balance.limit_grosze,
            "required_grosze": balance.required_grosze,
            "holdings": holdings[balance.code],
        }
        turn.stage(_EVENINGS, figures | {"day": day, "member_id": balance.code, "at": turn.now})
        if figures not in (_NOTHING_HELD, before.get(balance.code)):
            changed.append(balance.code)
    turn.journal(events.ClearingLimitsStated(day=day))
    if changed:
        notices.notify(
            turn,
            notices.members(*changed),
            "evening_statement",
            Phrase("Your limit and holdings for %(day)s", day=day),
            Phrase("Your figures have changed since the last evening statement. Check them before you trade."),
            link=reverse("evening-statement", args=[day]),
        )
