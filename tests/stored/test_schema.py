"""A program that was written to a released schema still works."""

import json

import pytest

from exchange.web.api.schema import as_json
from tests.stored import RELEASES


def fields(document, schema, name, required=False):
    """Flattens a schema into `name: (type, required, nullable, choices)`."""
    if "$ref" in schema:
        named = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        schema = named | {key: value for key, value in schema.items() if key != "$ref"}
    if "allOf" in schema:
        [only] = schema["allOf"]
        return fields(document, only | {"nullable": schema.get("nullable", False)}, name, required)
    found = {name: (schema.get("type"), required, schema.get("nullable", False), set(schema.get("enum", ())))}
    for key, inner in schema.get("properties", {}).items():
        found |= fields(document, inner, f"{name}.{key}", key in schema.get("required", ()))
    for position, inner in enumerate(schema.get("oneOf", ())):
        found |= fields(document, inner, f"{name}.{position}")
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            found |= fields(document, schema[key], f"{name}.*")
    return found


def surface(document):
    """All that the calls take, and all that they give."""
    taken, given = {}, {}
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            call = f"{method.upper()} {path}"
            taken[call] = (None, False, False, set())
            for one in operation.get("parameters", ()):
                taken |= fields(
                    document, one["schema"], f"{call}.{one['in']}:{one['name']}", one.get("required", False)
                )
            body = operation.get("requestBody", {})
            for media, content in body.get("content", {}).items():
                taken |= fields(document, content["schema"], f"{call}.{media}", body.get("required", False))
            for status, reply in operation["responses"].items():
                for media, content in reply.get("content", {}).items():
                    given |= fields(document, content["schema"], f"{call}.{status} {media}")
    return taken, given


def breaks(old, new):
    (took, gave), (takes, gives) = surface(old), surface(new)
    found = [f"{name} is gone" for name in (took | gave).keys() - (takes | gives).keys()]
    for name, (kind, required, nullable, choices) in takes.items():
        if name not in took:
            found += [f"{name} is new and required"] if required and name.rpartition(".")[0] in took else []
            continue
        old_kind, was_required, was_nullable, old_choices = took[name]
        fewer_choices = choices and not (old_choices and old_choices <= choices)
        if kind != old_kind or required > was_required or nullable < was_nullable or fewer_choices:
            found.append(f"{name} takes less")
    for name in gave.keys() & gives.keys():
        (old_kind, was_required, was_nullable, _), (kind, required, nullable, _) = gave[name], gives[name]
        if kind != old_kind or required < was_required or nullable > was_nullable:
            found.append(f"{name} promises less")
    return found


def stored(release=RELEASES[0]):
    return json.loads(release.schema.read_text())


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_the_present_schema_loses_nothing_and_requires_nothing_new(release):
    assert breaks(stored(release), json.loads(as_json())) == []


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_components_and_operations_keep_the_names_that_generated_clients_use(release):
    def names(document):
        operations = (operation for methods in document["paths"].values() for operation in methods.values())
        return {*document["components"]["schemas"], *(operation["operationId"] for operation in operations)}

    assert names(stored(release)) - names(json.loads(as_json())) == set()


def _shape(document, name):
    return document["components"]["schemas"][name]


def _require_a_new_field(document):
    _shape(document, "NewOrderRequest")["properties"]["desk"] = {"type": "string"}
    _shape(document, "NewOrderRequest")["required"].append("desk")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda new: new["paths"].pop("/api/v1/kill-switch"), "POST /api/v1/kill-switch is gone"),
        (lambda new: new["paths"]["/api/v1/orders"].pop("get"), "GET /api/v1/orders is gone"),
        (lambda new: new["paths"]["/api/v1/orders"]["get"]["parameters"].clear(), "query:limit is gone"),
        (lambda new: _shape(new, "Order")["properties"].pop("filled"), "results.*.filled is gone"),
        (lambda new: _shape(new, "Order")["properties"]["id"].update(type="string"), "id promises less"),
        (lambda new: _shape(new, "NewOrderRequest")["required"].append("account"), "account takes less"),
        (lambda new: _shape(new, "NewOrderRequest")["properties"]["side"]["enum"].pop(), "side takes less"),
        (_require_a_new_field, "desk is new and required"),
    ],
)
def test_each_kind_of_break_is_noticed(change, words):
    new = stored()
    change(new)
    assert any(found.endswith(words) for found in breaks(stored(), new))
