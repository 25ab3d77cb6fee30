from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from exchange.members.roles import ANYONE
from exchange.web.api import schema
from exchange.web.pages import Page


class Schema(Page):
    roles = ANYONE
    cache_seconds = 300

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return HttpResponse(schema.as_json(), content_type="application/vnd.oai.openapi+json")


class Reference(Page):
    """Swagger UI, in English and outside the site's frame, whose styles would clash with its own."""

    roles = ANYONE
    cache_seconds = 300

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return render(request, "api_docs/reference.html")
