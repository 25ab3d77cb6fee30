"""The API, and every app's pages from its `urls` module."""

from importlib.util import find_spec

from django.apps import apps
from django.urls import URLPattern, URLResolver, include, path

from exchange.web.api import routes

_PACKAGES = {"exchange", "registry", "otc", "clearing"}
_MODULES = [f"{app.name}.urls" for app in apps.get_app_configs() if app.name.split(".")[0] in _PACKAGES]
_MODULES += ["exchange.site.demo.urls"]

urlpatterns: list[URLPattern | URLResolver] = [
    path("api/v1/", include(routes.urlpatterns())),
    *(
        path("", include(name))
        for name in _MODULES
        if name != __name__ and find_spec(name.rpartition(".")[0]) and find_spec(name)
    ),
]
