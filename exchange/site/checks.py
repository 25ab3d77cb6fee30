"""Django's system check of the hooks. Kurs does not start while it fails."""

import pkgutil
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core import checks
from django.core.exceptions import ImproperlyConfigured

from exchange import hooks


@checks.register("hooks")
def check_hooks(**_options: Any) -> list[checks.CheckMessage]:
    faults = []
    for module in _possible_providers():
        try:
            import_module(module)
        except ImportError as error:
            faults.append(f"{module} cannot be imported: {error}")
    faults += [
        f"{module} is never imported, so it registers nothing: import it in its package" for module in _unimported()
    ]
    faults += [
        f"settings.HOOKS has {name!r}, which is no hook" for name in settings.HOOKS if name not in hooks.declared
    ]
    for hook in hooks.declared.values():
        try:
            hook.load()
        except (ImproperlyConfigured, ImportError) as error:
            faults.append(str(error))
        named = settings.HOOKS.get(hook.name, [])
        for module in sorted({module for module, _item in hook.registered if _must_be_named(module)}):
            if not any(hooks.is_within(module, provider) for provider in named):
                faults.append(f"{module} registers with the hook {hook.name!r}, but settings.HOOKS does not name it")
    return [checks.Error(fault, id="site.E001") for fault in faults]


def _named() -> set[str]:
    return {module for modules in settings.HOOKS.values() for module in modules}


def _unimported() -> list[str]:
    """The modules that lie inside a named package, but that importing it did not load."""
    folders = {package: getattr(sys.modules.get(package), "__path__", []) for package in sorted(_named())}
    inside = (inner.name for package, path in folders.items() for inner in pkgutil.iter_modules(path, f"{package}."))
    return [module for module in inside if module not in sys.modules and _is_ours(module)]


def _possible_providers() -> list[str]:
    """The modules that the setting names, and those of the same names in other apps, which it may have missed."""
    named = _named()
    usual_names = {module.rpartition(".")[2] for module in named}
    alike = {f"{app.name}.{name}" for app in apps.get_app_configs() if _is_ours(app.name) for name in usual_names}
    alike |= {f"{app.name}.hooks" for app in apps.get_app_configs()}
    return sorted(named | set(filter(find_spec, alike)))


def _must_be_named(module: str) -> bool:
    """An operator's own app may still be found by name, but its `hooks` module is imported only if it is named."""
    return _is_ours(module) or module.endswith(".hooks")


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in settings.PACKAGES
