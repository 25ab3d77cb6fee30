"""What every reply gets: a content security policy and a language."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.cache import patch_cache_control, patch_vary_headers
from django.utils.translation.trans_real import parse_accept_lang_header

from exchange.members.models import User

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


def _offered(*codes: str | None) -> str | None:
    return next((code for code in codes if code in dict(settings.LANGUAGES)), None)


def _accepted(request: HttpRequest) -> list[str]:
    return [code[:2] for code, _weight in parse_accept_lang_header(request.headers.get("Accept-Language", ""))]


def language(get_response: Handler) -> Handler:
    """Pages follow `?lang=`, the user, the cookie, then the browser, and else are Polish. The API's own is English."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path.startswith("/api/"):
            with translation.override(_offered(*_accepted(request)) or "en"):
                response = get_response(request)
            patch_vary_headers(response, ["Accept-Language"])
            return response
        asked = _offered(request.GET.get("lang"))
        user = request.user if isinstance(request.user, User) else None
        # Another site's link chooses the language of one page, and no more.
        keep = asked if request.headers.get("Sec-Fetch-Site") != "cross-site" else None
        if user and keep and user.language != keep:
            User.objects.filter(pk=user.pk).update(language=keep)
            user.language = keep
        cookie = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME)
        code = _offered(asked, user.language if user else None, cookie, *_accepted(request)) or settings.LANGUAGE_CODE
        with translation.override(code):
            response = get_response(request)
        response.headers.setdefault("Content-Language", code)
        patch_vary_headers(response, ["Accept-Language", "Cookie"])
        if keep:
            response.set_cookie(settings.LANGUAGE_COOKIE_NAME, keep, _YEAR_SECONDS, samesite="Lax")
            patch_cache_control(response, private=True)
        return response

    return middleware
