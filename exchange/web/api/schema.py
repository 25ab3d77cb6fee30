"""How drf-spectacular describes the declared endpoints."""

from functools import cache
from typing import Any

from django.utils import translation
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.renderers import OpenApiJsonRenderer


class Schema(AutoSchema):
    def _is_list_view(self, serializer: Any = None) -> bool:
        # A list's reply is already described as a page.
        return False

    def map_renderers(self, attribute: str) -> list[Any]:
        return ["application/json"] if attribute == "media_type" else ["json"]


def close_objects(result: dict[str, Any], **_context: Any) -> dict[str, Any]:
    """Mark request bodies as taking no unknown fields."""
    for name, schema in result["components"]["schemas"].items():
        if name.endswith("Request") and "properties" in schema:
            schema["additionalProperties"] = False
    return result


@cache
def as_json() -> bytes:
    """Made once in a process: it takes about a second, and anyone may ask for it."""
    generator: Any = SchemaGenerator
    renderer: Any = OpenApiJsonRenderer
    with translation.override("en"):
        return bytes(renderer().render(generator().get_schema(public=True)))
