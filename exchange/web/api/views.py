"""Serving an API request: authentication, validation, idempotency and the reply."""

import hashlib
import json
import logging
import operator
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

from django.core.exceptions import BadRequest, RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.http.multipartparser import MultiPartParserError
from django.utils.translation import gettext
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions
from rest_framework.views import APIView

from exchange.members.models import User
from exchange.rules.refusal import Refusal
from exchange.sequencer import group_commit
from exchange.sequencer.idempotency import MAX_KEY_LENGTH, Reply, run_idempotent
from exchange.sequencer.turn import Turn
from exchange.web.api import callers, refusals
from exchange.web.api.endpoints import ApiRequest, Download, Endpoint
from exchange.web.api.fields import DayField
from exchange.web.api.paging import PagingSerializer, page

logger = logging.getLogger(__name__)
_PAGING = PagingSerializer()
_DAY = DayField()
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}, 503: {"Retry-After": "2"}}


def respond(status: int, body: Any) -> HttpResponse:
    return HttpResponse(json.dumps(body), content_type="application/json", status=status, headers=_HEADERS.get(status))


@csrf_exempt
def no_such_endpoint(request: HttpRequest) -> HttpResponse:
    return respond(404, {"code": "not_found", "message": "There is no such call. Paths have no trailing slash."})


class EndpointView(APIView):
    """The endpoints of one path. `routes` makes a subclass for each path."""

    endpoints: ClassVar[dict[str, Endpoint]]

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        # There is one format and one kind of credential, so DRF's negotiation has nothing to decide.
        try:
            return self._serve(request, kwargs)
        except Refusal as refusal:
            return respond(refusals.status_of(refusal.code), refusals.refusal_body(refusal))
        except exceptions.ValidationError as error:
            return respond(400, refusals.validation_error_body(error.detail))
        except (BadRequest, MultiPartParserError, TooManyFieldsSent, TooManyFilesSent):
            unreadable = Refusal("invalid", "The form or the query is malformed, or has too many fields.")
            return respond(400, refusals.refusal_body(unreadable))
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
        if endpoint.shares_turn and (recalled := callers.recall(request, endpoint)):
            try:
                return _command(request, endpoint, recalled, values)
            except (Refusal, exceptions.ValidationError):
                # If the key has just been revoked, that refusal comes first, as at any other endpoint.
                callers.identify(request, endpoint)
                raise
        caller = callers.identify(request, endpoint)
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


def _read(request: HttpRequest, endpoint: Endpoint, caller: User | None, values: dict[str, Any]) -> HttpResponseBase:
    query = request.GET.dict()
    paging = _PAGING.run_validation({name: query.pop(name) for name in ("limit", "after") if name in query})
    result = endpoint.handler(ApiRequest(request, caller, endpoint.reader.run_validation(query)), **values)
    if endpoint.reply is Download:
        download: HttpResponseBase = result
        return download
    if endpoint.paged:
        return respond(200, page(request, result, endpoint.writer, **paging))
    return respond(200, endpoint.writer.to_representation(result))


def _command(request: HttpRequest, endpoint: Endpoint, caller: User | None, values: dict[str, Any]) -> HttpResponse:
    body = {**request.POST.dict(), **request.FILES.dict()} if endpoint.uploads else _json_body(request)
    try:
        api_request = ApiRequest(request, caller, endpoint.reader.run_validation(body))
    except RecursionError:
        raise Refusal("invalid", "The body is not valid JSON.") from None
    handle = partial(endpoint.handler, api_request, **values)
    in_turn = partial(_in_shared_turn, endpoint, api_request) if endpoint.shares_turn else operator.call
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
        return {"status": refusals.status_of(refusal.code), "body": refusals.refusal_body(refusal)}

    sent = json.dumps([request.method, request.path, body], sort_keys=True, default=_digest_of_upload)
    fingerprint = hashlib.sha256(sent.encode()).hexdigest()
    reply, repeated = in_turn(partial(run_idempotent, caller, key, fingerprint, run, refused))
    response = respond(reply["status"], reply["body"] | shown_once)
    if repeated:
        response["Idempotent-Replayed"] = "true"
    return response


def _in_shared_turn(endpoint: Endpoint, api_request: ApiRequest, command: Callable[[], Any]) -> Any:
    def as_caller(turn: Turn) -> Any:
        api_request.caller = callers.confirm(api_request.request, endpoint, turn)
        turn.pass_to(api_request.caller)
        return command()

    return group_commit.queue.run(as_caller)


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
