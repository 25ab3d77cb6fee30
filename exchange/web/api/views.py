"""Serving a declared call: who asks, is it well formed, has it been asked before."""

import hashlib
import json
import logging
import operator
from functools import partial
from typing import Any, ClassVar

from django.core.exceptions import RequestDataTooBig
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.translation import gettext
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions
from rest_framework.views import APIView

from exchange.markets import sharing
from exchange.markets.sequencer import MAX_KEY_LENGTH, Reply, once
from exchange.members import keys
from exchange.members.models import User
from exchange.members.roles import NOBODY
from exchange.rules.refusal import Refusal
from exchange.web.api import refusals
from exchange.web.api.endpoints import Call, Download, Endpoint
from exchange.web.api.fields import DayField
from exchange.web.api.paging import Paging, page

logger = logging.getLogger(__name__)
_PAGING, _DAY = Paging(), DayField()
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}, 503: {"Retry-After": "2"}}


def respond(status: int, body: Any) -> HttpResponse:
    return HttpResponse(json.dumps(body), content_type="application/json", status=status, headers=_HEADERS.get(status))


@csrf_exempt
def no_such_call(request: HttpRequest) -> HttpResponse:
    return respond(404, {"code": "not_found", "message": "There is no such call. Paths have no trailing slash."})


def bearer(request: HttpRequest) -> str | None:
    """The key that a request carries, or None if it has no `Authorization`."""
    header = request.META.get("HTTP_AUTHORIZATION")
    if header is None:
        return None
    scheme, _, secret = header.partition(" ")
    return str(secret.strip()) if scheme.lower() == "bearer" else ""


class EndpointView(APIView):
    """The calls of one path. `routes` makes a subclass for each path."""

    endpoints: ClassVar[dict[str, Endpoint]]

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        # There is one format and one kind of credential, so DRF's negotiation has nothing to decide.
        try:
            return self._serve(request, kwargs)
        except Refusal as refusal:
            return respond(refusals.status_of(refusal.code), refusals.of_refusal(refusal))
        except exceptions.ValidationError as error:
            return respond(400, refusals.of_malformed(error.detail))
        except (OperationalError, InterfaceError) as error:
            logger.warning("the database did not serve %s: %s", request.path, error)
            message = gettext("The database is unavailable or busy. Send the request again with the same key.")
            return respond(503, {"code": "unavailable", "message": message})

    def _serve(self, request: HttpRequest, values: dict[str, Any]) -> HttpResponseBase:
        endpoint = self.endpoints.get(request.method or "")
        if endpoint is None:
            response = respond(405, {"code": "method_not_allowed", "message": gettext("This path has no such method.")})
            response["Allow"] = ", ".join(self.endpoints)
            return response
        caller = _caller(request, endpoint)
        if "day" in values:
            values["day"] = _day(values["day"])
        if endpoint.method == "GET":
            return _read(request, endpoint, caller, values)
        return _command(request, endpoint, caller, values)


def _day(text: str) -> Any:
    try:
        return _DAY.run_validation(text)
    except exceptions.ValidationError as error:
        raise exceptions.ValidationError({"day": error.detail}) from None


def _caller(request: HttpRequest, endpoint: Endpoint) -> User | None:
    if endpoint.guard:
        endpoint.guard(request)
        return None
    secret = bearer(request)
    if secret is None and NOBODY in endpoint.roles:
        return None
    key = keys.find(secret) if secret else None
    if key is None:
        raise Refusal("unauthenticated", "Send a valid API key as `Authorization: Bearer KEY`.")
    if key.user.role not in endpoint.roles:
        raise Refusal("forbidden", "The role %(role)s cannot make this call.", role=key.user.role)
    if key.read_only and endpoint.method != "GET":
        raise Refusal("forbidden", "This key is read-only.")
    return key.user


def _read(request: HttpRequest, endpoint: Endpoint, caller: User | None, values: dict[str, Any]) -> HttpResponseBase:
    query = request.GET.dict()
    paging = _PAGING.run_validation({name: query.pop(name) for name in ("limit", "after") if name in query})
    found = endpoint.handler(Call(request, caller, endpoint.reader.run_validation(query)), **values)
    if endpoint.reply is Download:
        download: HttpResponseBase = found
        return download
    if endpoint.paged:
        return respond(200, page(request, found, endpoint.writer, **paging))
    return respond(200, endpoint.writer.to_representation(found))


def _command(request: HttpRequest, endpoint: Endpoint, caller: User | None, values: dict[str, Any]) -> HttpResponse:
    body = {**request.POST.dict(), **request.FILES.dict()} if endpoint.uploads else _json_body(request)
    call = Call(request, caller, endpoint.reader.run_validation(body))
    handle = partial(endpoint.handler, call, **values)
    in_turn = partial(sharing.gathering.run, caller) if endpoint.shares_turn and caller else operator.call
    key = request.META.get("HTTP_IDEMPOTENCY_KEY")
    if key is None or caller is None:
        return respond(endpoint.status, endpoint.writer.to_representation(in_turn(handle)))
    if not (0 < len(key) <= MAX_KEY_LENGTH and key.isascii() and key.isprintable()):
        limit = MAX_KEY_LENGTH
        raise Refusal("invalid", "A key is 1 to %(limit)s ASCII characters.", field="Idempotency-Key", limit=limit)
    shown_once: dict[str, Any] = {}

    def run() -> Reply:
        reply = endpoint.writer.to_representation(handle())
        shown_once.update({name: reply[name] for name in endpoint.shown_once})
        return {"status": endpoint.status, "body": reply | dict.fromkeys(shown_once)}

    def refused(refusal: Refusal) -> Reply:
        return {"status": refusals.status_of(refusal.code), "body": refusals.of_refusal(refusal)}

    asked = json.dumps([request.method, request.path, body], sort_keys=True, default=_digest_of_upload)
    reply, repeated = in_turn(partial(once, caller, key, hashlib.sha256(asked.encode()).hexdigest(), run, refused))
    response = respond(reply["status"], reply["body"] | shown_once)
    if repeated:
        response["Idempotent-Replayed"] = "true"
    return response


def _digest_of_upload(upload: Any) -> str:
    digest = hashlib.sha256()
    for chunk in upload.chunks():
        digest.update(chunk)
    upload.seek(0)
    return digest.hexdigest()


def _json_body(request: HttpRequest) -> Any:
    try:
        return json.loads(request.body or b"{}")
    except RequestDataTooBig:
        raise Refusal("invalid", "The body is too large.") from None
    except (ValueError, RecursionError):
        raise Refusal("invalid", "The body is not valid JSON.") from None
