"""Who makes an API request, and whether they may."""

from collections.abc import Callable
from contextlib import suppress

from django.http import HttpRequest

from exchange.members.models import ApiKey, User
from exchange.members.roles import NOBODY
from exchange.rules.refusal import Refusal
from exchange.sequencer import key_lookup
from exchange.sequencer.turn import Turn
from exchange.web.api.endpoints import Endpoint

_recent = key_lookup.RecentKeys()


def bearer(request: HttpRequest) -> str | None:
    """The key that a request carries, or None if it has no `Authorization`."""
    header = request.META.get("HTTP_AUTHORIZATION")
    if header is None:
        return None
    scheme, _, secret = header.partition(" ")
    return str(secret.strip()) if scheme.lower() == "bearer" else ""


def identify(request: HttpRequest, endpoint: Endpoint) -> User | None:
    """The caller, as the database has it now. None for the public, and behind an endpoint's own guard."""
    if endpoint.guard:
        endpoint.guard(request)
        return None
    if bearer(request) is None and NOBODY in endpoint.roles:
        return None
    return _user(request, endpoint, _recent.find)


def recall(request: HttpRequest, endpoint: Endpoint) -> User | None:
    """The caller, from the cache of recent keys. That only admits it to the group-commit queue: see `confirm`."""
    with suppress(Refusal):
        return _user(request, endpoint, _recent.recall)
    return None


def confirm(request: HttpRequest, endpoint: Endpoint, turn: Turn) -> User:
    """The caller, checked under the lock, so that a key revoked by an earlier command is refused."""
    known = turn.reference.keys
    return _user(request, endpoint, lambda secret: known.recall(secret) or known.find(secret))


def _user(request: HttpRequest, endpoint: Endpoint, find: Callable[[str], ApiKey | None]) -> User:
    secret = bearer(request)
    key = find(secret) if secret else None
    if key is None:
        raise Refusal("unauthenticated", "Send a valid API key as `Authorization: Bearer KEY`.")
    if key.user.role not in endpoint.roles:
        raise Refusal("forbidden", "The role %(role)s cannot make this call.", role=key.user.role)
    if key.read_only and endpoint.method != "GET":
        raise Refusal("forbidden", "This key is read-only.")
    return key.user
