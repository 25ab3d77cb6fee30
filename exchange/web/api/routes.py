"""URLs and the OpenAPI description of the declared endpoints."""

import re
from functools import cache
from typing import Any

from django.urls import URLPattern, path, re_path, register_converter
from django.urls.converters import StringConverter
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import serializers

from exchange.members.roles import ANYONE, NOBODY
from exchange.web.api.endpoints import Download, Endpoint, declared
from exchange.web.api.fields import Serializer
from exchange.web.api.paging import PagingSerializer
from exchange.web.api.refusals import RefusedSerializer
from exchange.web.api.views import EndpointView, no_such_endpoint

_IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    location=OpenApiParameter.HEADER,
    description="Up to 200 ASCII characters. The same caller and key get the first reply again.",
)
_DAY = OpenApiParameter("day", OpenApiTypes.DATE, OpenApiParameter.PATH)


class CodeConverter(StringConverter):
    regex = "[A-Za-z0-9_.-]{1,64}"


register_converter(CodeConverter, "code")


def urlpatterns() -> list[URLPattern]:
    by_path: dict[str, dict[str, Endpoint]] = {}
    for endpoint in declared():
        by_path.setdefault(endpoint.path, {})[endpoint.method] = endpoint
    # Django tries routes in order, so the busiest are first. A fixed word goes before a value that would match it too.
    ordered = sorted(by_path, key=lambda route: (not route.startswith("orders"), route.replace("<", "~")))
    routes = [path(route, _view(by_path[route]).as_view()) for route in ordered]
    return [*routes, re_path("", no_such_endpoint)]


def _view(endpoints: dict[str, Endpoint]) -> type[EndpointView]:
    methods = {method.lower(): _described(endpoint) for method, endpoint in endpoints.items()}
    return type("EndpointView", (EndpointView,), {"endpoints": endpoints, **methods})


def _described(endpoint: Endpoint) -> Any:
    def method() -> None:
        """Only carries the description: `EndpointView.dispatch` serves the request."""

    reads = endpoint.method == "GET"
    summary, _, more = (endpoint.handler.__doc__ or "").partition("\n")
    who = "anyone" if endpoint.roles == ANYONE else ", ".join(sorted(endpoint.roles)) or "the sandbox's key"
    parameters: list[Any] = [_DAY] if re.search("[<:]day>", endpoint.path) else []
    if reads:
        parameters += [query for query in (endpoint.takes, PagingSerializer if endpoint.paged else None) if query]
    elif not endpoint.guard:
        parameters.append(_IDEMPOTENCY_KEY)
    reply: Any = _page_serializer(endpoint.reply) if endpoint.paged else endpoint.reply
    success = _file_responses(endpoint) if reply is Download else {endpoint.status: reply}
    media = "multipart/form-data" if endpoint.uploads else "application/json"
    security: list[Any] = [{"key": []}, {}] if NOBODY in endpoint.roles else [{"key": []}]
    return extend_schema(
        operation_id=endpoint.handler.__name__,
        summary=summary.rstrip("."),
        description=f"{' '.join(more.split())}\n\nWho: {who}.".strip(),
        tags=[endpoint.tag or endpoint.path.split("/")[0]],
        auth=security,
        parameters=parameters,
        request=None if reads or not endpoint.takes else {media: endpoint.takes},
        responses=success
        | {
            "4XX": OpenApiResponse(RefusedSerializer, "A refusal. Nothing has changed but the journal."),
            503: OpenApiResponse(RefusedSerializer, "The database is unavailable or busy."),
        },
    )(method)


def _file_responses(endpoint: Endpoint) -> dict[Any, Any]:
    formats = getattr(endpoint.reader.fields.get("format"), "choices", ())
    as_json = {(200, "application/json"): OpenApiTypes.ANY} if "json" in formats else {}
    return as_json | {(200, "*/*"): OpenApiTypes.BINARY}


@cache
def _page_serializer(row: type[Serializer]) -> type[Serializer]:
    fields = {"results": row(many=True), "next": serializers.URLField(allow_null=True)}
    return type(f"{row.__name__.removesuffix('Serializer')}Page", (Serializer,), fields)
