"""Every app's pages, from its `urls` module."""

from importlib.util import find_spec

from django.apps import apps
from django.urls import URLPattern, URLResolver, include, path

_APPS = [
    app.name for app in apps.get_app_configs() if app.name.split(".")[0] in {"exchange", "registry", "otc", "clearing"}
]

urlpatterns: list[URLPattern | URLResolver] = [
    path("", include(f"{name}.urls")) for name in _APPS if name != "exchange.site" and find_spec(f"{name}.urls")
]
