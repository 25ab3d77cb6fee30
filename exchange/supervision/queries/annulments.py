"""What an annulment would cancel, and what past ones did."""

from datetime import date, datetime, timedelta

from django.db.models import QuerySet

from exchange.markets.reference import Reference
from exchange.rules.calendar import day_of
from exchange.rules.markets import RTPM
from exchange.rules.refusal import Refusal
from exchange.supervision.models import Annulment
from exchange.supervision.queries.cancellations import require_uncleared
from exchange.trading.models import Trade

TIME_TO_ANNUL = timedelta(minutes=30)


def annulments() -> QuerySet[Annulment]:
    return Annulment.objects.select_related("by", "suspension")


def annulment(annulment_id: int) -> Annulment:
    for annulment in annulments().filter(id=annulment_id):
        return annulment
    raise Refusal("not_found", "There is no annulment %(id)s.", id=annulment_id)


def annulled_trades(annulment: Annulment) -> QuerySet[Trade]:
    return annulment.trades.select_related("instrument")


def _uncancelled_trades(day: date) -> QuerySet[Trade]:
    trades = Trade.objects.filter(day=day, instrument__market=RTPM).exclude(status=Trade.Status.CANCELLED)
    return trades.order_by("id")


def trades_to_annul(
    reference: Reference,
    now: datetime,
    *,
    instrument: str | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
) -> list[Trade]:
    """The trades of the RTPM session, or of a series in a period, if the board may still annul them."""
    if instrument:
        trades = _trades_of_series(reference, now, instrument, since, until)
    elif since or until:
        raise Refusal("invalid", "A period needs a series. A session is annulled whole.", field="instrument")
    else:
        trades = _trades_of_session(reference, now)
    require_uncleared(trades, now)
    return trades


def _trades_of_session(reference: Reference, now: datetime) -> list[Trade]:
    session = reference.calendar.session(RTPM, day_of(now))
    if session is None or now < session.opens:
        raise Refusal("too_late", "RTPM has had no session today, and an earlier one can no longer be annulled.")
    _require_in_time(now, after=session.closes)
    return list(_uncancelled_trades(day_of(now)))


def _trades_of_series(
    reference: Reference, now: datetime, code: str, since: datetime | None, until: datetime | None
) -> list[Trade]:
    if not reference.instrument(code).rules.futures:
        raise Refusal("not_allowed", "Only futures trades (RTPM) can be annulled.", field="instrument")
    if since is None:
        raise Refusal("invalid", "Give the start of the period.", field="since")
    if until and until <= since:
        raise Refusal("invalid", "The period must end after it starts.", field="until")
    trades_of_day = list(_uncancelled_trades(day_of(since)).filter(instrument=code))
    trades = [trade for trade in trades_of_day if since <= trade.at and (until is None or trade.at < until)]
    if not trades:
        raise Refusal("invalid", "%(instrument)s has no trades in this period.", field="since", instrument=code)
    _require_in_time(now, after=trades_of_day[-1].at)
    return trades


def _require_in_time(now: datetime, *, after: datetime) -> None:
    if now >= (deadline := after + TIME_TO_ANNUL):
        raise Refusal("too_late", "The 30 minutes for this annulment ended at %(deadline)s.", deadline=deadline)
