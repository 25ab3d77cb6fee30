"""The outermost middleware: probes, size limits, the API's short path, the 503 page and the request log."""

import logging
import re
import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.handlers.base import BaseHandler
from django.core.handlers.exception import convert_exception_to_response
from django.db import InterfaceError, OperationalError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.middleware.security import SecurityMiddleware
from django.utils import translation
from django.utils.html import format_html
from django.utils.translation.trans_real import parse_accept_lang_header

from exchange.runtime.errors import first_line
from exchange.runtime.logs import route_of
from exchange.site import health, metrics

logger = logging.getLogger(__name__)

API_PREFIX = "/api/v1/"
_PROBES = {"/healthz": health.healthz, "/readyz": health.readyz, "/metrics": metrics.view}
# In Polish and English, with no template: both the reader's language and the layout need the database.
_PAGE = """<!doctype html>
<html lang="pl"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark"><title>Kurs: {status}</title>
<main><h1>Kurs</h1><p>{polish}</p><p lang="en">{english}</p></main></html>
"""


def body_limit(path: str) -> int:
    limit: int = settings.MAX_UPLOAD_BYTES if re.search(settings.UPLOAD_PATHS, path) else settings.MAX_BODY_BYTES
    return limit


def _plain(request: HttpRequest, status: int, code: str, english: str, polish: str) -> HttpResponse:
    headers = {"Cache-Control": "no-store", "Content-Security-Policy": "default-src 'none'"}
    if request.path.startswith(API_PREFIX):
        return JsonResponse({"code": code, "message": english}, status=status, headers=headers)
    page = format_html(_PAGE, status=status, english=english, polish=polish)
    return HttpResponse(page, status=status, headers=headers)


def _too_large(request: HttpRequest) -> HttpResponse:
    size = body_limit(request.path) // 2**20
    english, polish = f"A request may have at most {size} MiB.", f"Żądanie może mieć najwyżej {size} MiB."
    return _plain(request, 413, "too_large", english, polish)


def _unavailable(request: HttpRequest, cause: object) -> HttpResponse:
    logger.warning("the database is unavailable or busy: %s", first_line(cause))
    response = _plain(
        request,
        503,
        "unavailable",
        "The exchange is unavailable or busy. Try again in a moment, and check whether your last change was made.",
        "Giełda jest niedostępna lub zajęta. Spróbuj za chwilę i sprawdź, czy ostatnia zmiana została zapisana.",
    )
    response["Retry-After"] = "2"
    # Keeps Django from logging the outage again, as a server error.
    response._has_been_logged = True  # type: ignore[attr-defined]
    return response


def _api_language(request: HttpRequest) -> str:
    asked = (code[:2] for code, _weight in parse_accept_lang_header(request.META.get("HTTP_ACCEPT_LANGUAGE", "")))
    return next((code for code in asked if code in dict(settings.LANGUAGES)), "en")


class _ApiHandler(BaseHandler):
    """Calls a view with none of the pages' middleware: a key needs no session, CSRF token or static file."""

    def __init__(self, on_exception: Callable[[HttpRequest, Exception], HttpResponse | None]) -> None:
        self._view_middleware: list[Any] = []
        self._template_response_middleware: list[Any] = []
        self._exception_middleware = [on_exception]

    def __call__(self, request: HttpRequest) -> Any:
        request.get_host()
        with translation.override(_api_language(request)):
            return self._get_response(request)  # type: ignore[attr-defined]


class Front:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.pages = get_response
        views: Any = convert_exception_to_response(_ApiHandler(self.process_exception))
        self.api: Any = SecurityMiddleware(views)

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if probe := _PROBES.get(request.path):
            return probe(request)
        began = time.perf_counter()
        response = self._answer(request)
        if isinstance(response, HttpResponse) and response.status_code not in (204, 304):
            response.headers.setdefault("Content-Length", str(len(response.content)))
        seconds, route = time.perf_counter() - began, route_of(request)
        metrics.count_request(request.method or "", route, response.status_code, seconds)
        if logger.isEnabledFor(logging.INFO):
            fields = {"method": request.method, "route": route, "status": response.status_code}
            client = request.META.get("REMOTE_ADDR")
            logger.info("request", extra=fields | {"milliseconds": round(seconds * 1000, 1), "client": client})
        return response

    def _answer(self, request: HttpRequest) -> HttpResponseBase:
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if length.isdecimal() and int(length) > body_limit(request.path):
            return _too_large(request)
        if request.path.startswith(API_PREFIX):
            answer: HttpResponseBase = self.api(request)
            return answer
        if request.path.startswith(settings.STATIC_URL):
            return self.pages(request)
        try:
            connection.ensure_connection()
        except (OperationalError, InterfaceError) as error:
            return _unavailable(request, error)
        response = self.pages(request)
        # Django turns an error in a middleware into a 500 before it gets here.
        if response.status_code == 500 and connection.connection and not connection.is_usable():
            return _unavailable(request, "the connection was lost")
        return response

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        return _unavailable(request, exception) if isinstance(exception, OperationalError | InterfaceError) else None
