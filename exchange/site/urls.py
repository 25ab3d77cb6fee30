"""The API, and every app's pages."""

from django.urls import include, path

from exchange.web.api import routes

urlpatterns = [
    path("api/v1/", include(routes.urlpatterns())),
    path("", include("exchange.imports.urls")),
    path("", include("clearing.urls")),
    path("", include("clearing.futures.urls")),
    path("", include("otc.urls")),
    path("", include("registry.urls")),
    path("", include("exchange.membership.urls")),
    path("", include("exchange.signin.urls")),
    path("", include("exchange.supervision.urls")),
    path("", include("exchange.control.urls")),
    path("", include("exchange.publication.urls")),
    path("", include("exchange.trading.urls")),
    path("", include("exchange.web.urls")),
    path("", include("exchange.web.api_docs.urls")),
    path("", include("exchange.sandbox.urls")),
]
