from importlib import import_module

from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "exchange.site"

    def ready(self) -> None:
        import_module("exchange.site.checks")
