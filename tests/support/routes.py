"""The table of who may use what, with the addresses filled in from an exchange that has one of everything."""

import re
from dataclasses import dataclass
from pathlib import Path

from tests.support.everything import FIRST, STAFF, THIRD

API = "/api/v1"
# Each caller's role. None is a visitor.
INSIDERS = {FIRST: "chief", "broker": "broker", "holder": "holder"}
OUTSIDERS = {THIRD: "chief", "other-broker": "broker", "other-holder": "holder"}
CALLERS = {None: "nobody", **INSIDERS, **{role: role for role in STAFF}, **OUTSIDERS}
_GROUPS = {
    "none": set(),
    "brokers": {"chief", "broker"},
    "members": {"chief", "broker", "holder"},
    "oversight": {"board", "operator", "supervisor"},
    "staff": set(STAFF),
    "anyone": set(CALLERS.values()),
} | {role: {role} for role in CALLERS.values()}
# Any other object is the first member's.
_COMMON_OBJECTS = {"past", "today", "tomorrow", "eua", "green", "future", "suspension"}
_COMMON_OBJECTS |= {"verification", "token", "own_notice", "own_key"}


@dataclass(frozen=True)
class Route:
    method: str
    template: str
    roles: frozenset

    def __str__(self):
        return f"{self.method} {self.template}"

    @property
    def in_api(self):
        return self.template.startswith(f"{API}/")

    @property
    def private(self):
        return bool(set(re.findall(r"{(\w+)}", self.template)) - _COMMON_OBJECTS)

    def admits(self, who):
        return CALLERS[who] in self.roles and not (self.private and who in OUTSIDERS)

    def url(self, objects):
        return self.template.format_map(objects)


def _read():
    for line in Path(__file__).with_suffix(".txt").read_text().splitlines():
        words = line.partition("#")[0].removesuffix(":").split()
        if words and line.endswith(":"):
            roles = frozenset().union(*(_GROUPS[word] for word in words))
        elif words:
            kind, *paths = words
            methods, prefix = {"page": (["GET"], ""), "form": (["GET", "POST"], "")}.get(kind, ([kind], API))
            yield from (Route(method, prefix + path, roles) for path in paths for method in methods)


ROUTES = list(_read())


def pages_of(exchange, who):
    """The addresses outside the API that this caller can open. Some give a file or lead elsewhere."""
    objects = exchange.objects_of(who)
    return [one.url(objects) for one in ROUTES if one.method == "GET" and not one.in_api and one.admits(who)]
