"""Declaring endpoints: one function for each, with who may use it and what goes in and out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeVar

from django.db.models import QuerySet
from django.http import HttpRequest

from exchange.hooks import Hook
from exchange.members.models import User
from exchange.members.roles import Roles
from exchange.rules.refusal import Refusal
from exchange.web.api.fields import Serializer

Method = Literal["GET", "POST", "PUT", "PATCH", "DELETE"]
Handler = TypeVar("Handler", bound=Callable[..., Any])


@dataclass
class ApiRequest:
    """`data` is the checked body of a command, or the checked query of a GET, keyed by each field's `source`."""

    request: HttpRequest
    caller: User | None
    data: dict[str, Any]

    @property
    def user(self) -> User:
        if self.caller is None:
            raise Refusal("unauthenticated", "Send an API key as `Authorization: Bearer KEY`.")
        return self.caller


@dataclass
class Rows:
    """A list whose rows pass through `present`, for instance to hide the other side of a trade."""

    source: QuerySet[Any] | Sequence[Any]
    present: Callable[[Any], Any]


class Download(Serializer):
    """As a `reply`: the handler returns a file as an `HttpResponse` of its own."""


@dataclass
class Endpoint:
    method: Method
    path: str
    handler: Callable[..., Any]
    roles: Roles
    reply: type[Serializer]
    takes: type[Serializer] | None = None
    status: int = 200
    paged: bool = False
    # Reply fields that are shown once: a repeat under the same idempotency key has them null.
    shown_once: tuple[str, ...] = ()
    # Replaces API keys and roles. Such an endpoint takes no idempotency key.
    guard: Callable[[HttpRequest], None] | None = None
    # The body is multipart, with files.
    uploads: bool = False
    # Commands that wait together commit together. Only for a handler that `sequencer.group_commit` may run.
    shares_turn: bool = False
    # The heading in the schema, if not the path's first word.
    tag: str = ""

    # One instance serves every request: building a serializer costs more than using it.
    @cached_property
    def reader(self) -> Serializer:
        return (self.takes or Serializer)()

    @cached_property
    def writer(self) -> Serializer:
        return self.reply()


ENDPOINTS = Hook[Endpoint]("endpoints")


def endpoint(
    method: Method, path: str, *, roles: Roles, reply: type[Serializer], **options: Any
) -> Callable[[Handler], Handler]:
    """Declare an endpoint. The handler takes an `ApiRequest` and the path's values, and returns what `reply` presents.

    A path value named `day` arrives as a date. The options are `Endpoint`'s; the docstring goes into the schema.
    """

    def register(handler: Handler) -> Handler:
        ENDPOINTS.register(Endpoint(method, path, handler, roles, reply, **options))
        return handler

    return register


def list_endpoint(path: str, *, roles: Roles, reply: type[Serializer], **options: Any) -> Callable[[Handler], Handler]:
    """Declare a paged list. The handler returns a queryset (paged by primary key), a sequence, or `Rows`."""
    return endpoint("GET", path, roles=roles, reply=reply, paged=True, **options)


def declared() -> list[Endpoint]:
    return ENDPOINTS.all()
