"""The API of a sandbox. On a real exchange these endpoints answer 404."""

import hmac
from collections import Counter
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.translation import gettext
from rest_framework import serializers

from exchange.rules.refusal import Refusal
from exchange.sandbox import operations
from exchange.web.api import ApiRequest, endpoint, fields
from exchange.web.api.callers import bearer

MAX_MEMBERS = 1000


def _require_sandbox_key(request: HttpRequest) -> None:
    operations.require_sandbox()
    if not settings.SANDBOX_KEY or not hmac.compare_digest(
        (bearer(request) or "").encode(), settings.SANDBOX_KEY.encode()
    ):
        raise Refusal("unauthenticated", "Send the sandbox's key, which is set by KURS_SANDBOX_KEY.")


class SandboxClockSerializer(fields.Serializer):
    now = fields.MomentField()


class SandboxResetSerializer(SandboxClockSerializer):
    seed = fields.TextField(max_length=200, default="", allow_blank=True, trim_whitespace=False)
    members = fields.ListField(child=fields.CodeField(), max_length=MAX_MEMBERS, default=list)

    def validate_members(self, codes: list[str]) -> list[str]:
        uses = Counter(code.lower() for code in (*codes, *operations.STAFF_ROLES))
        if max(uses.values()) > 1:
            raise serializers.ValidationError(gettext("Codes must differ from each other and from the staff's roles."))
        return codes


class SandboxKeysSerializer(fields.Serializer):
    keys = serializers.DictField(child=serializers.CharField())


@endpoint(
    "POST",
    "sandbox/reset",
    roles=frozenset(),
    guard=_require_sandbox_key,
    takes=SandboxResetSerializer,
    reply=SandboxKeysSerializer,
)
def reset_sandbox(request: ApiRequest) -> dict[str, Any]:
    """Start afresh.

    Replies with a key for each member and each staff role.
    """
    return {"keys": operations.reset(**request.data)}


@endpoint(
    "PUT",
    "sandbox/clock",
    roles=frozenset(),
    guard=_require_sandbox_key,
    takes=SandboxClockSerializer,
    reply=SandboxClockSerializer,
)
def move_sandbox_clock(request: ApiRequest) -> dict[str, Any]:
    """Move time forward.

    Replies once every step that is due by then has run.
    """
    operations.move_clock(**request.data)
    return request.data
