"""Probes for a load balancer and for monitoring."""

from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse, JsonResponse

from exchange.sequencer import heartbeat
from exchange.sequencer.models import Venue


def _report(checks: dict[str, bool]) -> HttpResponse:
    well = all(checks.values())
    body = {"status": "ok" if well else "unavailable", **checks}
    response = JsonResponse(body, status=200 if well else 503, headers={"Cache-Control": "no-store"})
    response._has_been_logged = True  # type: ignore[attr-defined]
    return response


def _database_answers() -> bool:
    try:
        return Venue.objects.exists()
    except (DatabaseError, InterfaceError):
        return False


def healthz(request: HttpRequest) -> HttpResponse:
    """Whether this node can take orders, which it can without the scheduler."""
    return _report({"database": _database_answers()})


def readyz(request: HttpRequest) -> HttpResponse:
    """Whether the whole exchange works: a recent tick has been through beat, the broker and a worker."""
    try:
        return _report({"database": Venue.objects.exists(), "scheduler": heartbeat.is_alive()})
    except (DatabaseError, InterfaceError):
        return _report({"database": False, "scheduler": False})
