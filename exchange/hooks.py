"""The registry through which an app offers something to a layer that may not import it.

The lower layer declares a `Hook`, a module of the higher app registers with it, and `settings.HOOKS` names those
modules. If one that is named registers nothing, reading the hook raises: a missing safeguard is never taken for
"no restrictions".
"""

import inspect
from importlib import import_module
from typing import Any, Generic, TypeVar

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

from exchange import deprecated

T = TypeVar("T")
declared: dict[str, "Hook[Any]"] = {}


class Hook(Generic[T]):
    def __init__(self, name: str) -> None:
        self.name = name
        self.registered: list[tuple[str, T]] = []
        self._loaded = False
        declared[name] = self

    def register(self, *items: T) -> None:
        """Call this at the top level of a module that `settings.HOOKS` names, or of a module inside such a package."""
        provider = _module_being_imported()
        self.registered += [(provider, item) for item in items]

    def all(self) -> list[T]:
        """What is registered. The providers are imported on first use, when all the layers can be loaded."""
        if not self._loaded:
            self.load()
        return [item for _provider, item in self.registered]

    def get(self) -> T:
        """The item of a hook that takes exactly one."""
        items = self.all()
        if len(items) != 1:
            raise ImproperlyConfigured(f"the hook {self.name!r} takes one item, and has {len(items)}")
        return items[0]

    def load(self) -> None:
        providers: list[str] = settings.HOOKS.get(self.name, [])
        if not providers:
            raise ImproperlyConfigured(f"settings.HOOKS names no module for the hook {self.name!r}")
        for provider in providers:
            import_module(provider)
            if not any(is_within(module, provider) for module, _item in self.registered):
                raise ImproperlyConfigured(f"{provider} registers nothing with the hook {self.name!r}")
        found_by_name = deprecated.found_by_name(self.name)
        items = self.registered + [pair for pair in found_by_name if pair not in self.registered]

        def position(module: str) -> int:
            return next((index for index, name in enumerate(providers) if is_within(module, name)), len(providers))

        # The order of imports differs between processes; the order of the setting does not.
        self.registered = sorted(items, key=lambda pair: position(pair[0]))
        self._loaded = True


def is_within(module: str, package: str) -> bool:
    return f"{module}.".startswith(f"{package}.")


def _module_being_imported() -> str:
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    return frame.f_globals["__name__"] if frame else ""
