"""What every reply gets: a content security policy and a language."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.cache import patch_cache_control, patch_vary_headers
from django.utils.translation.trans_real import parse_accept_lang_header

from exchange.members.models import User
from exchange.members.operations import remember_language

Handler = Callable[[HttpRequest], HttpResponse]

POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_YEAR_SECONDS = 365 * 24 * 3600


def content_security_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return middleware


def _first_offered(*codes: str | None) -> str | None:
    return next((code for code in codes if code in dict(settings.LANGUAGES)), None)


def _accepted(request: HttpRequest) -> list[str]:
    return [code[:2] for code, _weight in parse_accept_lang_header(request.headers.get("Accept-Language", ""))]


def language(get_response: Handler) -> Handler:
    """Pages follow `?lang=`, the user, the cookie, then the browser, else Polish. The API defaults to English."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path.startswith("/api/"):
            with translation.override(_first_offered(*_accepted(request)) or "en"):
                response = get_response(request)
            patch_vary_headers(response, ["Accept-Language"])
            return response
        requested = _first_offered(request.GET.get("lang"))
        user = request.user if isinstance(request.user, User) else None
        # A link from another site sets the language of that page only, and is not remembered.
        to_remember = requested if request.headers.get("Sec-Fetch-Site") != "cross-site" else None
        if user and to_remember:
            remember_language(user, to_remember)
        cookie = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME)
        code = (
            _first_offered(requested, user.language if user else None, cookie, *_accepted(request))
            or settings.LANGUAGE_CODE
        )
        with translation.override(code):
            response = get_response(request)
        response.headers.setdefault("Content-Language", code)
        patch_vary_headers(response, ["Accept-Language", "Cookie"])
        if to_remember:
            response.set_cookie(settings.LANGUAGE_COOKIE_NAME, to_remember, _YEAR_SECONDS, samesite="Lax")
            patch_cache_control(response, private=True)
        return response

    return middleware
