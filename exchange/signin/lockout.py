"""Lock-out after wrong passwords and codes, counted by django-axes."""

from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from axes.models import AccessAttempt
from django.conf import settings
from django.contrib import auth
from django.contrib.auth.signals import user_login_failed
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from exchange.members.models import User
from exchange.rules.refusal import Refusal
from exchange.signin.operations import factors


def require_password(request: HttpRequest, email: str, password: str, *, field: str = "") -> User:
    email = email.strip().lower()
    _require_unlocked(request, email)
    user = auth.authenticate(request, username=email, password=password)
    if isinstance(user, User):
        return user
    _require_unlocked(request, email)
    if field:
        raise Refusal("invalid", "The password is wrong.", field=field)
    raise Refusal("invalid", "The e-mail address or the password is wrong.")


def require_code(request: HttpRequest, user: User, code: str) -> None:
    _require_unlocked(request, user.email)
    if factors.verify(user, code):
        return
    user_login_failed.send(__name__, credentials={"username": user.email}, request=request)
    _require_unlocked(request, user.email)
    raise Refusal("invalid", "The code is wrong or was used already. Wait for the next one.", field="code")


def _require_unlocked(request: HttpRequest, email: str) -> None:
    allowed_from_here = AxesProxyHandler.is_allowed(request, {"username": email})
    recent = AccessAttempt.objects.filter(username=email, attempt_time__gt=timezone.now() - settings.AXES_COOLOFF_TIME)
    under_total_limit = (
        recent.aggregate(all=Sum("failures_since_start", default=0))["all"] < settings.FAILURES_FROM_ANYWHERE
    )
    if not (allowed_from_here and under_total_limit):
        request.axes_locked_out = True  # type: ignore[attr-defined]
        minutes = settings.AXES_COOLOFF_TIME.seconds // 60
        raise Refusal("throttled", "Too many failed attempts. Try again in %(minutes)s minutes.", minutes=minutes)


def unlock(user: User) -> None:
    AxesProxyHandler.reset_attempts(username=user.email)


def keep_page(request: HttpRequest, response: HttpResponse, credentials: Any) -> HttpResponse:
    """`AXES_LOCKOUT_CALLABLE`: keep the form, which already shows the refusal, in place of axes' own page."""
    # htmx does not show a reply with an error's status.
    if "HX-Request" not in request.headers:
        response.status_code = 429
    return response
