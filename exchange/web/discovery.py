"""Collecting what the apps declare in modules of an agreed name."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from django.apps import apps


@cache
def declared(module: str, name: str) -> list[Any]:
    """The items of the list `name` in every app's `module`, lowest app first."""
    modules = [f"{app.name}.{module}" for app in reversed(list(apps.get_app_configs()))]
    return [item for found in modules if find_spec(found) for item in getattr(import_module(found), name, ())]
