"""The day's trading by instrument, and the counts of what awaits attention."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Count, Sum

from exchange.members.models import User
from exchange.supervision.models import Agreement, CancellationRequest, ComplianceReport, Flag, HedgingApplication
from exchange.supervision.models.cancellations import RequestStatus
from exchange.supervision.queries.cancellations import awaiting_answer
from exchange.trading.models import Trade
from exchange.trading.queries import Quote, quotes


@dataclass(frozen=True)
class Activity:
    quote: Quote
    trades: int = 0
    volume: int = 0
    value_grosze: int = 0


def activity(day: date) -> list[Activity]:
    """Each quoted instrument with the totals of the day's uncancelled trades, OTC deals included."""
    trades = Trade.objects.filter(day=day).exclude(status=Trade.Status.CANCELLED).values_list("instrument")
    totals = {row[0]: row[1:] for row in trades.annotate(Count("id"), Sum("quantity"), Sum("value_grosze"))}
    return [Activity(quote, *totals.get(quote.instrument.code, ())) for quote in quotes(day)]


def requests_to_answer(user: User) -> int:
    return awaiting_answer(user).count()


def requests_unanswered(_user: User) -> int:
    return CancellationRequest.objects.filter(status=RequestStatus.ASKED).count()


def requests_to_decide(_user: User) -> int:
    return CancellationRequest.objects.filter(status=RequestStatus.CONSENTED).count()


def accounts_to_confirm(_user: User) -> int:
    return Agreement.objects.filter(status=Agreement.Status.UNCONFIRMED).count()


def applications_to_decide(_user: User) -> int:
    return HedgingApplication.objects.filter(status=HedgingApplication.Status.APPLIED).count()


def open_flags(_user: User) -> int:
    return Flag.objects.filter(status=Flag.Status.OPEN).count()


def misses(since: date) -> int:
    return ComplianceReport.objects.filter(verdict=ComplianceReport.Verdict.MISSED, day__gte=since).count()
