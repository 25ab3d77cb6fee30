"""The base view of every page, and the parts that pages are made of."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Any, ClassVar
from urllib.parse import urlencode, urlsplit

from django.core.exceptions import ImproperlyConfigured, PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers, patch_cache_control, patch_vary_headers
from django.views import View
from django_htmx.http import HttpResponseClientRedirect
from django_stubs_ext import StrOrPromise

from exchange.members.language import translate
from exchange.members.models import User
from exchange.members.roles import NOBODY, Roles
from exchange.rules.calendar import FIRST_DAY, LAST_DAY
from exchange.rules.refusal import Refusal
from exchange.web.navigation import Link, mark_current, user_of

STATUSES = {"not_found": 404, "forbidden": 403}
# A label and anything that the `figure` filter shows. A fact whose value is None or "" is left out.
Fact = tuple[StrOrPromise, object]


@dataclass(frozen=True)
class Action:
    """A button: a link, or with `post` one click that sends `data` to a command page. Tones: primary, danger."""

    label: StrOrPromise
    url: str
    post: bool = False
    tone: str = ""
    data: dict[str, object] = field(default_factory=dict)


@lru_cache(maxsize=4096, typed=True)
def _path(name: str, *arguments: Hashable) -> str:
    """Remembered, as reversing a row's link takes as long as writing several of its cells."""
    return reverse(name, args=arguments)


def url(name: str, *arguments: Hashable, **query: object) -> str:
    """A page's address, with those of the query's values that are not empty."""
    filled = {key: value for key, value in query.items() if value}
    return _path(name, *arguments) + (f"?{urlencode(filled)}" if filled else "")


def day_in_path(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise Http404 from None
    if text != day.isoformat() or not FIRST_DAY <= day <= LAST_DAY:
        raise Http404
    return day


def is_htmx(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers


def is_live_refresh(request: HttpRequest) -> bool:
    """Whether a stream caused this request rather than a person, so that it must not keep a session alive."""
    return "X-Live-Refresh" in request.headers


def go_to(request: HttpRequest, url: str) -> HttpResponse:
    """Send the whole window to `url`, even from a request for a part of a page."""
    if is_htmx(request) or is_live_refresh(request):
        return HttpResponseClientRedirect(url)
    return HttpResponseRedirect(url, status=302 if request.method == "GET" else 303)


def to_sign_in(request: HttpRequest) -> HttpResponse:
    back = request.get_full_path()
    if request.method != "GET" or is_htmx(request):
        shown = urlsplit(request.headers.get("HX-Current-URL") or request.headers.get("Referer", ""))
        back = shown.path + (shown.query and f"?{shown.query}")
    return go_to(request, f"{reverse('sign-in')}?{urlencode({'next': back})}")


class Page(View):
    """A page for `roles`. Set an attribute, or override its `get_` method where it depends on the request."""

    roles: ClassVar[Roles]
    template_name = "web/page.html"
    title: StrOrPromise = ""
    lead: StrOrPromise = ""
    # The topics whose changes refresh the page's content.
    live = ""
    # How long anyone may cache what a visitor who is not signed in gets.
    cache_seconds = 0

    @classmethod
    def as_view(cls, **options: Any) -> Any:
        if not hasattr(cls, "roles"):
            raise ImproperlyConfigured(f"{cls.__name__} must declare its roles")
        return super().as_view(**options)

    @property
    def user(self) -> User:
        if not (user := user_of(self.request)):
            raise PermissionDenied
        return user

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        user = user_of(request)
        if user and user.role not in self.roles:
            raise PermissionDenied
        allowed = user or NOBODY in self.roles
        response = self._answer(request, *args, **kwargs) if allowed else to_sign_in(request)
        if not user and self.cache_seconds and response.status_code == 200:
            patch_cache_control(response, public=True, max_age=self.cache_seconds)
            patch_vary_headers(response, ["HX-Request"])
        elif user or not response.has_header("Cache-Control"):
            add_never_cache_headers(response)
        return response

    def _answer(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if any("\0" in str(value) for value in kwargs.values()):
            raise Http404
        try:
            return super().dispatch(request, *args, **kwargs)
        except Refusal as refusal:
            status = STATUSES.get(refusal.code, 400)
            return render(request, f"{status}.html", {"reason": translate(refusal.phrase)}, status=status)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return self.render()

    def render(self, template: str = "", /, **more: Any) -> HttpResponse:
        tabs = list(self.tabs())
        if not any(tab.current for tab in tabs):
            mark_current(tabs, self.request.path)
        frame: dict[str, Any] = {"page": self, "title": self.get_title(), "lead": self.get_lead(), "back": self.back()}
        frame |= {"live": self.get_live(), "actions": self.actions(), "tabs": tabs}
        return render(self.request, template or self.template_name, frame | self.context() | more)

    def get_title(self) -> StrOrPromise:
        return self.title

    def get_lead(self) -> StrOrPromise:
        return self.lead

    def get_live(self) -> str:
        return self.live

    def back(self) -> Link | None:
        """The page above this one."""
        return None

    def tabs(self) -> Sequence[Link]:
        return ()

    def actions(self) -> Sequence[Action]:
        return ()

    def context(self) -> dict[str, Any]:
        return {}
