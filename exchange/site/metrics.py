"""Prometheus metrics: this process's requests, and the state of the exchange at the time of asking."""

from collections.abc import Iterator

from django.conf import settings
from django.db import DatabaseError, InterfaceError
from django.db.models import Min
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from exchange.members.models import Notice
from exchange.sequencer import clock, heartbeat
from exchange.sequencer.models import ScheduledStep, Venue

_METHODS = frozenset({"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"})
_registry = CollectorRegistry()
_requests = Counter("kurs_requests", "Requests answered.", ["method", "route", "status"], registry=_registry)
_durations = Histogram(
    "kurs_request_seconds",
    "Time taken to answer.",
    ["method"],
    buckets=(0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30),
    registry=_registry,
)


def count_request(method: str, route: str, status: int, seconds: float) -> None:
    method = method if method in _METHODS else "other"
    _requests.labels(method, route, status).inc()
    _durations.labels(method).observe(seconds)


def _state() -> list[tuple[str, str, float]]:
    venue, silence = Venue.objects.get(), heartbeat.silence()
    late = (clock.now() - venue.next_due_at).total_seconds() if venue.next_due_at else 0
    failed = ScheduledStep.objects.filter(state=ScheduledStep.State.FAILED)
    unsent = Notice.objects.filter(mail_due_at__isnull=False)
    oldest = unsent.aggregate(due=Min("mail_due_at"))["due"] or timezone.now()
    silent = float("inf") if silence is None else silence.total_seconds()
    return [
        ("journal_entries", "The journal's latest sequence number.", venue.seq),
        ("scheduler_silence_seconds", "Time since a worker last finished a tick.", silent),
        ("step_delay_seconds", "How long the next timed step is overdue.", max(0, late)),
        ("failed_steps", "Timed steps that wait for a retry.", failed.count()),
        ("mail_waiting", "Notices yet to be mailed.", unsent.count()),
        ("mail_failing", "Those of them that have been tried.", unsent.filter(mail_attempts__gt=0).count()),
        ("mail_delay_seconds", "How long mail is overdue.", max(0, (timezone.now() - oldest).total_seconds())),
    ]


class _ExchangeCollector(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            state = _state()
        except (DatabaseError, InterfaceError):
            state = []
        for name, meaning, value in [("database_up", "Whether the database answers.", bool(state)), *state]:
            yield GaugeMetricFamily(f"kurs_{name}", meaning, value=value)


_registry.register(_ExchangeCollector())
ProcessCollector(registry=_registry)


def view(request: HttpRequest) -> HttpResponse:
    token = settings.METRICS_TOKEN
    if not token or not constant_time_compare(request.headers.get("Authorization", ""), f"Bearer {token}"):
        return HttpResponse("Not found\n", status=404, content_type="text/plain")
    return HttpResponse(generate_latest(_registry), content_type="text/plain; version=0.0.4; charset=utf-8")
