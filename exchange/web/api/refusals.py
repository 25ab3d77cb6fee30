"""The status and body with which the API answers a refusal."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.utils.translation import gettext
from rest_framework import serializers

from exchange.members.language import figure, translate
from exchange.rules.calendar import WARSAW
from exchange.rules.refusal import Names, Refusal
from exchange.rules.units import Money, Quantity, hundredths
from exchange.web.api.fields import Serializer

_STATUS = {"invalid": 400, "unauthenticated": 401, "forbidden": 403, "not_found": 404, "throttled": 429}
_CONFLICT = 409


class RefusedSerializer(Serializer):
    code = serializers.CharField(help_text="Stable, for programs.")
    message = serializers.CharField(help_text="For people: in Polish if `Accept-Language` prefers it.")
    figures = serializers.DictField(required=False, help_text="The figures that the message names.")

    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        # Not declared above, where it would hide the serializer's own `fields`.
        faults = serializers.DictField(child=serializers.ListField(child=serializers.CharField()), required=False)
        return super().get_fields() | {"fields": faults}


def status_of(code: str) -> int:
    return _STATUS.get(code, _CONFLICT)


def refusal_body(refusal: Refusal) -> dict[str, Any]:
    message = translate(refusal.phrase)
    body: dict[str, Any] = {"code": refusal.code, "message": message}
    if refusal.field or refusal.code == "invalid":
        body["fields"] = {refusal.field or "body": [message]}
    if refusal.phrase.figures:
        body["figures"] = {name: _plain(value) for name, value in refusal.phrase.figures.items()}
    return body


def _plain(value: object) -> object:
    match value:
        case Money(grosze):
            return hundredths(grosze)
        case Quantity(units, _) | int(units):
            return units
        case Names():
            return str(value)
        case datetime():
            return value.astimezone(WARSAW).isoformat()
        case date():
            return value.isoformat()
    return figure(value)


def validation_error_body(detail: Any) -> dict[str, Any]:
    """Flatten DRF's nested errors into one `invalid`, with fields named like `trigger.price`."""
    fields: dict[str, list[str]] = {}
    for name, message in _faults(detail, ()):
        fields.setdefault(name, []).append(message)
    summary = " ".join(f"{name}: {messages[0]}" for name, messages in list(fields.items())[:5])
    return {"code": "invalid", "message": gettext("The request is malformed.") + " " + summary, "fields": fields}


def _faults(detail: Any, path: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _faults(inner, path if name == "non_field_errors" else (*path, str(name)))
    elif isinstance(detail, list):
        for position, inner in enumerate(detail):
            yield from _faults(inner, path if isinstance(inner, str) else (*path, str(position)))
    else:
        yield ".".join(path) or "body", str(detail)
