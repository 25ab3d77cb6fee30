"""The Python names that a release offers to other programs, one a line: `module:name(parameter, optional=)`."""

import ast
import inspect
import pkgutil
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
_PACKAGES = ("exchange", "registry", "otc", "clearing")
_WHOLE_PACKAGES = tuple(f"exchange.{name}." for name in ("rules", "members", "sequencer", "markets", "web"))
_PARTS_OF_EVERY_APP = {"operations", "queries", "models"}
_NAMED_IN_THE_MANUAL = {
    "clearing.recount",
    "registry.operations.ledger",
    "exchange.site.asgi",
    "exchange.runtime.cli",
    "exchange.sandbox.demo",
    "exchange.runtime.scheduler",
}
_LINE = re.compile(r"([^(]+)(?:\((.*)\))?")


def _is_offered(module):
    parts = set(module.split("."))
    if parts & {"migrations", "management"}:
        return False
    return f"{module}.".startswith(_WHOLE_PACKAGES) or parts & _PARTS_OF_EVERY_APP or module in _NAMED_IN_THE_MANUAL


def _names_in(statements):
    for statement in statements:
        match statement:
            case ast.FunctionDef(name=name) | ast.AsyncFunctionDef(name=name):
                yield name
            case ast.ClassDef(name=name) if name != "Meta":
                yield name
                methods = [inner for inner in statement.body if not isinstance(inner, ast.Assign | ast.AnnAssign)]
                yield from (f"{name}.{method}" for method in _names_in(methods))
            case ast.Assign(targets=[ast.Name(id="__all__")], value=listed):
                yield from ast.literal_eval(listed)
            case ast.Assign() | ast.AnnAssign():
                targets = getattr(statement, "targets", None) or [statement.target]
                assigned = (node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name))
                yield from filter(str.isupper, assigned)


def _parameters(function):
    """Each named parameter, and whether it has a default."""
    return {
        parameter.name: parameter.default is not parameter.empty
        for parameter in inspect.signature(function).parameters.values()
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    }


def offered():
    for file in sorted(file for package in _PACKAGES for file in (ROOT / package).rglob("*.py")):
        module = ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        if not _is_offered(module):
            continue
        yield f"{module}:"
        for name in dict.fromkeys(_names_in(ast.parse(file.read_text()).body)):
            if any(part.startswith("_") for part in name.split(".")):
                continue
            address = f"{module}:{name}"
            if inspect.isfunction(function := pkgutil.resolve_name(address)):
                listed = (name + "=" * optional for name, optional in _parameters(function).items())
                address += f"({', '.join(listed)})"
            yield address


def what_broke(line):
    """Why a program that uses this line's name would now fail, or None."""
    address, listed = _LINE.fullmatch(line).groups()
    try:
        found = pkgutil.resolve_name(address)
    except (ImportError, AttributeError):
        return f"{address} is gone"
    if listed is None:
        return None
    before = {name.rstrip("="): name.endswith("=") for name in listed.split(", ") if name}
    now = _parameters(found)
    if lost := sorted(before.keys() - now.keys()):
        return f"{address} no longer takes {', '.join(lost)}"
    if needed := [name for name, optional in now.items() if not optional and before.get(name, True)]:
        return f"{address} now needs {', '.join(needed)}"
    return None
