"""The banner, and its jump to the next event."""

from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from exchange.markets.reference import Reference
from exchange.members.roles import ANYONE
from exchange.rules.calendar import day_of
from exchange.sandbox.demo import agenda, routine
from exchange.sequencer import clock
from exchange.sequencer.queries import is_sandbox
from exchange.web.navigation import Banner
from exchange.web.pages import Page, go_to


def _is_demo() -> bool:
    return settings.DEMO and is_sandbox()


def banner(_request: HttpRequest) -> Banner | None:
    if not _is_demo():
        return None
    now = clock.now()
    event = agenda.next_event(Reference(), now)
    today = day_of(now)
    context = {"now": now, "today": today, "event": event, "to": _event_id(event)}
    return Banner("demo/banner.html", context | {"another_day": day_of(event.at) != today})


def _event_id(event: agenda.Event) -> str:
    return str(int(event.at.timestamp()))


class Jump(Page):
    """Moves the clock to the next event.

    A CSRF token in the banner would keep every public page out of caches, so the request's origin is checked instead.
    """

    roles = ANYONE

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not _is_demo():
            raise Http404
        return super().dispatch(request, *args, **kwargs)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return go_to(request, reverse("front"))

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if request.headers.get("Origin") not in (f"{request.scheme}://{request.get_host()}", settings.PUBLIC_URL):
            raise PermissionDenied
        event = agenda.next_event(Reference(), clock.now())
        # A second click, or one on an old page, names an event that has passed.
        if request.POST.get("to") == _event_id(event):
            routine.skip_to(event.at)
        back = request.headers.get("Referer", "")
        if not url_has_allowed_host_and_scheme(back, {request.get_host()}):
            back = reverse("front")
        response = go_to(request, back)
        # Public pages vary by cookie, so the browser drops those that it kept from before the jump.
        response.set_cookie("demo_jump", _event_id(event), httponly=True, samesite="Lax")
        return response
