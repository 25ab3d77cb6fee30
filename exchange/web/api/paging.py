"""Pages of a list, oldest first. A page starts after a key, so its cost does not grow with its depth."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest
from rest_framework import serializers

from exchange.rules.refusal import Refusal
from exchange.web.api.endpoints import Rows
from exchange.web.api.fields import Serializer, TextField

DEFAULT_LIMIT = 100
MAX_LIMIT = 1000


class PagingSerializer(Serializer):
    limit = serializers.IntegerField(min_value=1, max_value=MAX_LIMIT, default=DEFAULT_LIMIT)
    after = TextField(max_length=64, required=False, help_text="Set by `next`. On most lists, the last id seen.")


def page(
    request: HttpRequest, found: Any, writer: Serializer, *, limit: int, after: str | None = None
) -> dict[str, Any]:
    rows = found if isinstance(found, Rows) else Rows(found, lambda row: row)
    try:
        keyed = _keyed(rows.source, after, limit + 1)
    except (ValueError, ValidationError):
        raise Refusal("invalid", "This is not a place in the list.", field="after") from None
    following = None
    if len(keyed) > limit:
        query = request.GET.copy()
        query["after"] = str(keyed[limit - 1][0])
        following = request.build_absolute_uri(f"{request.path}?{query.urlencode()}")
    return {"results": [writer.to_representation(rows.present(row)) for _key, row in keyed[:limit]], "next": following}


def _keyed(source: QuerySet[Any] | Sequence[Any], after: str | None, count: int) -> list[tuple[Any, Any]]:
    if isinstance(source, QuerySet):
        later = source if after is None else source.filter(pk__gt=after)
        return [(row.pk, row) for row in later.order_by("pk")[:count]]
    start = max(0, int(after or 0))
    return list(enumerate(source[start : start + count], start + 1))
