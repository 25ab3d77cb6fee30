"""What the web server does before and around Django's views."""

from datetime import timedelta

import pytest
import requests
from django.db import OperationalError
from django.http import JsonResponse
from django.urls import path
from django.utils import timezone, translation
from prometheus_client.parser import text_string_to_metric_families

from exchange.sequencer import heartbeat, tasks
from exchange.sequencer.models import Heartbeat
from exchange.site import urls

MIB = 2**20


def echo(request):
    facts = {"bytes": len(request.body), "session": hasattr(request, "session"), "language": translation.get_language()}
    return JsonResponse(facts)


def busy(request):
    raise OperationalError("the lock was not free")


@pytest.fixture
def routes(ex, settings):
    class Routes:
        urlpatterns = [
            *(path(route, echo) for route in ("api/v1/echo", "api/v1/imports/echo", "echo")),
            *(path(route, busy) for route in ("api/v1/busy", "busy")),
            *urls.urlpatterns,
        ]

    settings.ROOT_URLCONF = Routes


def chunks(mebibytes):
    return (b"x" * MIB for _chunk in range(mebibytes))


def test_a_body_arrives_whole_up_to_its_routes_limit_whether_chunked_or_not(routes, site_url):
    for route, most in (("echo", 2), ("imports/echo", 21)):
        url = f"{site_url}/api/v1/{route}"
        for sent in (chunks, lambda size: b"".join(chunks(size))):
            assert requests.post(url, data=sent(most)).json()["bytes"] == most * MIB
            refused = requests.post(url, data=sent(most + 1))
            assert (refused.status_code, refused.json()["code"]) == (413, "too_large")
            assert f"{most} MiB" in refused.json()["message"]


def test_the_api_skips_the_pages_middleware_but_not_the_check_of_the_host(routes, client):
    assert client.get("/echo", headers={"Accept-Language": "pl"}).json()["session"]
    assert client.get("/api/v1/echo").json() == {"bytes": 0, "session": False, "language": "en"}
    assert client.get("/api/v1/echo", headers={"Accept-Language": "de, pl-PL;q=0.5"}).json()["language"] == "pl"
    assert client.get("/api/v1/echo", headers={"Host": "elsewhere.example"}).status_code == 400


def test_a_busy_database_is_a_503_for_pages_and_programs(routes, client):
    page, call = client.get("/busy"), client.get("/api/v1/busy")
    assert (page.status_code, call.status_code, call.json()["code"]) == (503, 503, "unavailable")
    assert "unavailable or busy" in page.text


def test_readiness_notices_a_silent_scheduler_and_health_does_not_mind(ex, client):
    assert client.get("/readyz").status_code == 503
    tasks.tick.run()
    assert client.get("/readyz").json() == {"status": "ok", "database": True, "scheduler": True}
    Heartbeat.objects.update(at=timezone.now() - heartbeat.SILENT_AFTER - timedelta(seconds=1))
    assert client.get("/readyz").json() == {"status": "unavailable", "database": True, "scheduler": False}
    assert client.get("/healthz").status_code == 200


def test_metrics_need_their_token(routes, client, settings):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = "token"
    assert client.get("/metrics", headers={"Authorization": "Bearer other"}).status_code == 404
    client.get("/api/v1/echo")
    text = client.get("/metrics", headers={"Authorization": "Bearer token"}).text
    samples = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    values = {sample.name: sample.value for sample in samples}
    assert (values["kurs_database_up"], values["kurs_failed_steps"]) == (1, 0)
    assert values["kurs_scheduler_silence_seconds"] == float("inf")
    assert {"method": "GET", "route": "/api/v1/echo", "status": "200"} in [sample.labels for sample in samples]
