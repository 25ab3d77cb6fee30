"""What the public pages share: caching and links."""

from datetime import date
from typing import Any

from django.contrib.messages import get_messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import add_never_cache_headers, get_conditional_response, set_response_etag

from exchange.members.roles import ANYONE
from exchange.web.navigation import user_of
from exchange.web.pages import Page, url


class PublicPage(Page):
    """A page that shared caches may keep briefly for anonymous visitors, and then revalidate by its ETag."""

    roles = ANYONE
    # Short, as any day's results can still be corrected.
    cache_seconds = 30

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        has_messages = bool(get_messages(request))
        response = super().dispatch(request, *args, **kwargs)
        if has_messages or request.META.get("CSRF_COOKIE_NEEDS_UPDATE"):
            # A flash message, or a CSRF token in a banner, is private to this visitor, so the page is not cached.
            del response["Cache-Control"]
            add_never_cache_headers(response)
        elif not user_of(request) and response.status_code == 200 and isinstance(response, HttpResponse):
            set_response_etag(response)
            return get_conditional_response(request, etag=response.get("ETag"), response=response) or response
        return response


def day_url(day: date) -> str:
    return url("results-day", day)


def index_url(name: str) -> str:
    return url("index", name)
