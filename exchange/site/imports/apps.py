from importlib import import_module

from django.apps import AppConfig


class ImportsConfig(AppConfig):
    name = "exchange.site.imports"

    def ready(self) -> None:
        # A worker runs only the tasks that have been imported.
        import_module(f"{self.name}.tasks")
