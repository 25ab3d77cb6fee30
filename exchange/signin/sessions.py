"""A browser's sign-in. It starts only when every step has passed, so no page has to ask how far a user got."""

import time
from collections.abc import Callable

from django.conf import settings
from django.contrib import auth
from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare

from exchange.members.models import User
from exchange.web.pages import is_live_refresh

# From the password to the code, which may mean installing an app.
STEP_SECONDS = 15 * 60
# A session's row is written no more often than this.
_RENEW_SECONDS = 60
_HALFWAY = "halfway"
_STARTED = "started_at"
_RENEWED = "renewed_at"


def hold(request: HttpRequest, user: User) -> None:
    """Remember that the password was right. The browser stays signed out."""
    request.session.flush()
    request.session[_HALFWAY] = {"user": user.pk, "hash": user.get_session_auth_hash(), "at": time.time()}


def held(request: HttpRequest) -> User | None:
    kept = request.session.get(_HALFWAY)
    if not kept or time.time() - kept["at"] > STEP_SECONDS:
        return None
    user = User.objects.filter(pk=kept["user"], is_active=True).first()
    return user if user and constant_time_compare(kept["hash"], user.get_session_auth_hash()) else None


def start(request: HttpRequest, user: User) -> None:
    SessionStore.clear_expired()
    request.session.flush()
    auth.login(request, user, settings.AUTHENTICATION_BACKENDS[-1])
    request.session[_STARTED] = request.session[_RENEWED] = time.time()


def idle_timeout(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """A session expires a fixed time after it was saved, and only what a person does saves it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        session, now = request.session, time.time()
        # Any change to a session, such as a new key, saves it too, so not renewing it would not be enough.
        if session.session_key and now - session.get(_STARTED, now) >= settings.LONGEST_SIGN_IN_SECONDS:
            session.flush()
        response = get_response(request)
        if is_live_refresh(request):
            session.modified = False
        elif (
            session.accessed
            and now - session.get(_RENEWED, now) > _RENEW_SECONDS
            and now - session[_STARTED] < settings.LONGEST_SIGN_IN_SECONDS - settings.SESSION_COOKIE_AGE
        ):
            session[_RENEWED] = now
        return response

    return middleware
