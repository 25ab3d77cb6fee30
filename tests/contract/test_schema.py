"""Schemathesis against the API's own schema. `FUZZ_EXAMPLES=50 pytest tests/contract` runs longer, and at random."""

import json
import os

import pytest
import requests
import schemathesis
from django.test import Client
from django.urls import resolve
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from exchange.web.api.schema import as_json
from tests.support.commands import body_for
from tests.support.routes import CALLERS, ROUTES
from tests.support.trial import undone

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
CLIENT = Client()
EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 0))
FUZZING = settings(
    max_examples=EXAMPLES or 3,
    derandomize=not EXAMPLES,
    database=None,
    deadline=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)


@pytest.fixture(scope="module")
def operations(everything):
    """Each operation of the schema, with a route of the table that reaches a real object through it."""
    schema = schemathesis.openapi.from_dict(json.loads(as_json()))
    by_name = {one.ok().definition.raw["operationId"]: one.ok() for one in schema.get_all_operations()}
    objects, found = everything.objects_of(None), {}
    for route in (route for route in ROUTES if route.in_api):
        endpoint = resolve(route.url(objects).partition("?")[0]).func.view_class.endpoints[route.method]
        found.setdefault(by_name[endpoint.handler.__name__].label, (by_name[endpoint.handler.__name__], route))
    assert len(found) == len(by_name)
    return list(found.values())


def check(case, secret, **changes):
    """Sends a case, with other parts than its own if given, checks the reply, and undoes what it did."""
    asked = case.as_transport_kwargs(base_url="http://testserver") | changes
    asked["headers"] = {**asked["headers"], "Authorization": f"Bearer {secret}"}
    try:
        sent = requests.Request(**asked).prepare()
    except (requests.RequestException, UnicodeError):
        # HTTP cannot carry this.
        return None
    kind = sent.headers.get("Content-Type", "application/json")
    headers = {name: sent.headers[name] for name in ("Authorization", "Idempotency-Key") if name in sent.headers}
    with undone():
        reply = CLIENT.generic(sent.method, sent.path_url, sent.body or b"", kind, headers=headers)
        content = reply.getvalue()
    answer = schemathesis.Response(
        reply.status_code, {name: [value] for name, value in reply.items()}, content, sent, 0, True
    )
    case.validate_response(answer, checks=CHECKS)
    return reply.status_code


def callers_of(route, everything):
    """Who may make the call, each with its secret. The sandbox's own calls have a key instead of a role."""
    admitted = [(who, everything.keys[who]) for who in CALLERS if who and route.admits(who)]
    return admitted or [(None, "sandbox-key")]


def test_the_schema_is_valid_and_was_made_without_guessing():
    schema = json.loads(as_json())
    validate_schema(schema)
    assert not GENERATOR_STATS
    assert [one["name"] for one in schema["paths"]["/api/v1/orders"]["post"]["parameters"]] == ["Idempotency-Key"]


def test_replies_about_real_objects_are_within_the_schema(everything, operations):
    for operation, route in operations:
        callers = callers_of(route, everything)
        # A member and a member of staff see different sides of one object.
        for who, secret in dict([callers[0], *[one for one in callers if one[0] == "board"]]).items():
            objects = everything.objects_of(who)
            url = route.url(objects)
            body = {} if route.method == "GET" else body_for(route.method, url, objects, who)
            parts = {"files": {"file": body.pop("file")}, "data": body} if "file" in body else {"json": body or None}
            case = operation.Case(path_parameters={one.name: "1" for one in operation.path_parameters})
            status = check(case, secret, url=f"http://testserver{url}", **parts)
            assert status < 300 or (status == 409 and route.method != "GET"), route


@pytest.mark.parametrize("method", ["GET", "POST", "PUT", "PATCH"])
@pytest.mark.long
def test_generated_requests_get_no_server_error_and_no_reply_outside_the_schema(everything, operations, method):
    faults = []
    for operation, route in operations:
        try:
            if route.method == method:
                fuzz(everything, operation, route)
        except BaseExceptionGroup as group:
            faults.append(f"{route}: {group.exceptions!r} {getattr(group, '__notes__', '')}")
        except Exception as error:
            faults.append(f"{route}: {error!r} {getattr(error, '__notes__', '')}")
    assert not faults, "\n\n".join(faults)


def fuzz(everything, operation, route):
    cases = operation.as_strategy(GenerationMode.POSITIVE)
    if EXAMPLES or operation.body:
        cases |= operation.as_strategy(GenerationMode.NEGATIVE)
    callers = callers_of(route, everything)

    @FUZZING
    @given(cases, st.sampled_from(callers), st.randoms(use_true_random=False))
    def run(case, caller, random):
        who, secret = caller
        check(case, secret)
        # Generated ids and codes name nothing, so the case goes again to a real object, partly with sound values.
        objects = everything.objects_of(who)
        url, changes = route.url(objects).partition("?")[0], {}
        if isinstance(case.body, dict) and case.media_type == "application/json":
            kept = random.sample(sorted(case.body), min(len(case.body), random.randint(1, 2)))
            changes["json"] = body_for(route.method, url, objects, who) | {name: case.body[name] for name in kept}
        if changes or case.path_parameters:
            check(case, secret, url=f"http://testserver{url}", **changes)

    run()
