"""Browser sessions. A user is logged in only after both factors, so no page has to check for a half-done sign-in."""

import time
from collections.abc import Callable

from django.conf import settings
from django.contrib import auth
from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare

from exchange.members.models import User
from exchange.web.pages import is_live_refresh

# The time allowed between the password and the code, which may include installing an app.
STEP_SECONDS = 15 * 60
# A session's row is written no more often than this.
_RENEW_SECONDS = 60
_PENDING = "halfway"
_STARTED = "started_at"
_RENEWED = "renewed_at"


def await_second_step(request: HttpRequest, user: User) -> None:
    """Remember that the password was right. The browser stays signed out."""
    request.session.flush()
    request.session[_PENDING] = {"user": user.pk, "hash": user.get_session_auth_hash(), "at": time.time()}


def pending_user(request: HttpRequest) -> User | None:
    pending = request.session.get(_PENDING)
    if not pending or time.time() - pending["at"] > STEP_SECONDS:
        return None
    user = User.objects.filter(pk=pending["user"], is_active=True).first()
    return user if user and constant_time_compare(pending["hash"], user.get_session_auth_hash()) else None


def start(request: HttpRequest, user: User) -> None:
    SessionStore.clear_expired()
    request.session.flush()
    auth.login(request, user, settings.AUTHENTICATION_BACKENDS[-1])
    request.session[_STARTED] = request.session[_RENEWED] = time.time()


def idle_timeout(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. A session expires a fixed time after its last save, so a live refresh must not save it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        session = request.session
        now = time.time()
        # Enforce the longest sign-in here. Ceasing to renew is not enough, as any change to a session extends it.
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
