"""Clearing runs: those that have taken place, and the next."""

from django.db.models import QuerySet

from clearing import steps
from clearing.models import Run
from exchange.rules.markets import RTPM
from exchange.sequencer.models import ScheduledStep
from exchange.trading.queries import unsettled_trades


def runs() -> QuerySet[Run]:
    return Run.objects.all()


def latest_runs(count: int) -> list[Run]:
    return list(runs().order_by("-day")[:count])


def next_run() -> ScheduledStep | None:
    """The earliest scheduled run that is not done. It may be one that has failed."""
    pending = ScheduledStep.objects.filter(step=steps.RUN.name).exclude(state=ScheduledStep.State.DONE)
    return pending.order_by("due_at", "id").first()


def count_trades_to_settle() -> int:
    """Futures trades are left out, as they stay unsettled until their series is delivered."""
    return unsettled_trades().exclude(instrument__market=RTPM).count()
