"""Released Python names that have moved. Each still works, and warns. Nothing in Kurs uses them.

A key of `MOVED` is a module (with all that is inside it), a `module:name`, or a `module:Class.attribute`. Its value
is the present address, with any parameters that were renamed too, as `old=new`.
"""

import inspect
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial, wraps
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

MOVED = {
    "clearing.futures.operations.calls": "clearing.futures.operations.margin_calls",
    "clearing.futures.operations.calls:tell": "clearing.futures.operations.margin_calls:notify_member",
    "clearing.futures.operations.margins:margin_needed": "clearing.futures.queries.positions:margin_needed",
    "clearing.futures.queries.calls": "clearing.futures.queries.margin_calls",
    "clearing.futures.queries.calls:call_of": "clearing.futures.queries.margin_calls:margin_call_of",
    "clearing.futures.queries.positions:MarginStanding": "clearing.futures.queries.positions:MarginSummary",
    "clearing.futures.queries.positions:margin_standings": "clearing.futures.queries.positions:margin_summaries",
    "clearing.operations.limits:follow_cash": "clearing.operations.limits:update_limits",
    "clearing.operations.shortfalls:follow_run": "clearing.operations.shortfalls:update_after_run",
    "clearing.queries:Standing": "clearing.queries:MemberCover",
    "clearing.queries:standing": "clearing.queries:member_cover",
    "clearing.queries.balances:Standing": "clearing.queries.balances:MemberCover",
    "clearing.queries.balances:standing": "clearing.queries.balances:member_cover",
    "clearing.queries.shortfalls:waiting": "clearing.queries.shortfalls:still_suspended",
    "exchange.control.operations.answers:decide": "exchange.deprecated:decide",
    "exchange.control.operations.recovery:retry_step": "exchange.control.operations.recovery:retry_failed_step appointment_id=step_id",
    "exchange.control.operations.suspensions:PUBLIC_LIST": "exchange.deprecated:PUBLIC_LIST",
    "exchange.control.operations.telling": "exchange.control.operations.notifying",
    "exchange.control.operations.telling:make_known": "exchange.control.operations.notifying:announce_decision",
    "exchange.control.queries:appointment": "exchange.control.queries:scheduled_step appointment_id=step_id",
    "exchange.control.queries:awaits_consent": "exchange.control.queries:needs_consent one=suspension",
    "exchange.control.queries:overlap": "exchange.control.queries:overlaps one=suspension",
    "exchange.control.queries:scope_of": "exchange.control.queries:scope_code one=decision",
    "exchange.control.queries:standing_prices": "exchange.control.queries:stale_reference_prices",
    "exchange.control.queries:step_label": "exchange.control.queries:label_of_step one=scheduled",
    "exchange.markets.clock": "exchange.sequencer.clock",
    "exchange.markets.enrolment": "exchange.markets.operations.enrolment",
    "exchange.markets.guards": "exchange.sequencer.guards",
    "exchange.markets.heartbeat": "exchange.sequencer.heartbeat",
    "exchange.markets.journal": "exchange.sequencer.journal",
    "exchange.markets.kind": "exchange.sequencer.queries",
    "exchange.markets.listing": "exchange.markets.operations.listing",
    "exchange.markets.models:Appointment": "exchange.sequencer.models:ScheduledStep",
    "exchange.markets.models:Entry": "exchange.sequencer.models:Entry",
    "exchange.markets.models:Heartbeat": "exchange.sequencer.models:Heartbeat",
    "exchange.markets.models:Receipt": "exchange.sequencer.models:IdempotencyRecord",
    "exchange.markets.models:ThrottleWindow": "exchange.sequencer.models:ThrottleWindow",
    "exchange.markets.models:Venue": "exchange.sequencer.models:Venue",
    "exchange.markets.models.heartbeat": "exchange.sequencer.models",
    "exchange.markets.models.sequence": "exchange.sequencer.models",
    "exchange.markets.models.sequence:Appointment": "exchange.sequencer.models:ScheduledStep",
    "exchange.markets.models.sequence:DaySeed": "exchange.markets.models.seeds:DaySeed",
    "exchange.markets.models.sequence:Receipt": "exchange.sequencer.models:IdempotencyRecord",
    "exchange.markets.notices": "exchange.sequencer.notices",
    "exchange.markets.reference:CLEARING": "exchange.sequencer.scopes:CLEARING",
    "exchange.markets.reference:VENUE": "exchange.sequencer.scopes:VENUE",
    "exchange.markets.sequencer": "exchange.sequencer.runner",
    "exchange.markets.sequencer:Attempt": "exchange.deprecated:Attempt",
    "exchange.markets.sequencer:MAX_KEY_LENGTH": "exchange.sequencer.idempotency:MAX_KEY_LENGTH",
    "exchange.markets.sequencer:Reply": "exchange.sequencer.idempotency:Reply",
    "exchange.markets.sequencer:once": "exchange.sequencer.idempotency:run_idempotent",
    "exchange.markets.sequencer:standing_alone": "exchange.sequencer.runner:try_command",
    "exchange.markets.sharing": "exchange.sequencer.group_commit",
    "exchange.markets.sharing:Gathering": "exchange.sequencer.group_commit:GroupCommit",
    "exchange.markets.sharing:gathering": "exchange.sequencer.group_commit:queue",
    "exchange.markets.staging": "exchange.sequencer.staging",
    "exchange.markets.staging:Table": "exchange.sequencer.staging:StagedTable",
    "exchange.markets.steps:SEEDS_AHEAD": "exchange.markets.operations.seeds:SEEDS_AHEAD",
    "exchange.markets.tasks": "exchange.sequencer.tasks",
    "exchange.markets.throttle": "exchange.sequencer.throttle",
    "exchange.markets.timetable": "exchange.sequencer.timetable appointment=scheduled",
    "exchange.markets.turn": "exchange.sequencer.turn",
    "exchange.markets.turn:Turn.touched": "exchange.sequencer.turn:Turn.writes",
    "exchange.members.keys:Recent": "exchange.sequencer.key_lookup:RecentKeys",
    "exchange.members.keys:find": "exchange.sequencer.key_lookup:find",
    "exchange.members.language:is_polish": "exchange.deprecated:is_polish",
    "exchange.members.language:say": "exchange.members.language:translate",
    "exchange.members.language:worded": "exchange.members.language:in_readers_language",
    "exchange.members.prepared": "exchange.sequencer.prepared",
    "exchange.membership.operations.accounts:MOST_IN_A_FIRM": "exchange.membership.operations.accounts:MOST_PER_MEMBER",
    "exchange.membership.operations.firms": "exchange.membership.operations.members",
    "exchange.membership.operations.firms:tell": "exchange.membership.operations.members:notify_member",
    "exchange.membership.operations.many_firms": "exchange.membership.operations.bulk_members",
    "exchange.membership.operations.users:MOST_IN_A_FIRM": "exchange.membership.operations.users:MOST_PER_MEMBER",
    "exchange.membership.queries:as_seen_by": "exchange.membership.queries:details_seen_by firm=member",
    "exchange.membership.queries:markets_of": "exchange.membership.queries:admitted_markets firm=member",
    "exchange.rules.aftermath": "exchange.rules.triggers floor=state",
    "exchange.rules.book:Half": "exchange.rules.book:BookSide",
    "exchange.rules.calls": "exchange.rules.uncrossing floor=state",
    "exchange.rules.checks": "exchange.rules.pre_trade floor=state",
    "exchange.rules.commands": "exchange.rules.order_entry floor=state",
    "exchange.rules.events:Called": "exchange.rules.events:AuctionHeld",
    "exchange.rules.floor": "exchange.rules.state",
    "exchange.rules.floor:Floor": "exchange.rules.state:TradingState",
    "exchange.rules.floor:Floor.give_time": "exchange.rules.state:TradingState.assign_priority",
    "exchange.rules.floor:Floor.lift": "exchange.rules.state:TradingState.remove_from_book",
    "exchange.rules.floor:Floor.owe": "exchange.rules.state:TradingState.count_unsettled",
    "exchange.rules.matching:enter": "exchange.rules.matching:execute_order floor=state",
    "exchange.rules.matching:judge": "exchange.rules.matching:check_order floor=state",
    "exchange.rules.phases:expire": "exchange.rules.phases:expire_orders floor=state",
    "exchange.rules.phases:follow": "exchange.rules.phases:change_phase floor=state",
    "exchange.rules.phases:follow_suspension": "exchange.rules.phases:apply_suspension floor=state",
    "exchange.signin.operations:change_password": "exchange.signin.operations.own_user:change_password",
    "exchange.signin.operations:choose_language": "exchange.signin.operations.own_user:choose_language",
    "exchange.signin.operations:end_sign_ins": "exchange.signin.operations.own_user:end_sign_ins",
    "exchange.signin.operations:give_up_app": "exchange.signin.operations.own_user:give_up_app",
    "exchange.signin.operations:mark_all_read": "exchange.signin.operations.own_user:mark_all_read",
    "exchange.signin.operations:mark_read": "exchange.signin.operations.own_user:mark_read",
    "exchange.signin.operations:record": "exchange.deprecated:record_of_user",
    "exchange.signin.operations:renew_recovery_codes": "exchange.signin.operations.own_user:renew_recovery_codes",
    "exchange.signin.operations:set_password": "exchange.signin.operations.own_user:set_password",
    "exchange.signin.operations:sign_out_everywhere": "exchange.signin.operations.own_user:sign_out_everywhere",
    "exchange.signin.operations:turn_off_second_factor": "exchange.signin.operations.own_user:turn_off_second_factor",
    "exchange.signin.operations:turn_on_second_factor": "exchange.signin.operations.own_user:turn_on_second_factor",
    "exchange.signin.operations:warn": "exchange.signin.operations.own_user:notify_of_security_change",
    "exchange.site.cli": "exchange.runtime.cli",
    "exchange.site.demo": "exchange.sandbox.demo",
    "exchange.site.imports": "exchange.imports",
    "exchange.site.imports.models:Import.stirred_at": "exchange.imports.models:Import.last_progress_at",
    "exchange.site.imports.operations:MAX_OPEN": "exchange.imports.operations.sending:MAX_OPEN",
    "exchange.site.imports.operations:SHORT_BYTES": "exchange.imports.operations.sending:SHORT_BYTES",
    "exchange.site.imports.operations:SHORT_ROWS": "exchange.imports.operations.sending:SHORT_ROWS",
    "exchange.site.imports.operations:State": "exchange.imports.operations.sending:State",
    "exchange.site.imports.operations:confirm": "exchange.imports.operations.sending:confirm",
    "exchange.site.imports.operations:discard": "exchange.imports.operations.sending:discard",
    "exchange.site.imports.operations:own_import": "exchange.imports.queries:own_import",
    "exchange.site.imports.operations:send_file": "exchange.imports.operations.sending:send_file",
    "exchange.site.imports.queries:saved_twin": "exchange.imports.queries:last_saved_duplicate",
    "exchange.site.imports.queries:twins": "exchange.imports.queries:duplicates",
    "exchange.site.sandbox": "exchange.sandbox",
    "exchange.site.scheduler": "exchange.runtime.scheduler",
    "exchange.trading.models:Call": "exchange.trading.models:CallAuction",
    "exchange.trading.models.floor": "exchange.trading.models.state",
    "exchange.trading.models.particulars": "exchange.trading.models.regulatory_fields",
    "exchange.trading.models.particulars:PARTICULAR_LENGTH": "exchange.trading.models.regulatory_fields:REGULATORY_FIELD_LENGTH",
    "exchange.trading.models.records:Call": "exchange.trading.models.records:CallAuction",
    "exchange.trading.models.records:Order.particulars": "exchange.trading.models.records:Order.regulatory_fields",
    "exchange.trading.operations.cover:tell": "exchange.trading.operations.cover:apply_changes",
    "exchange.trading.operations.rehearsal": "exchange.trading.operations.dry_run",
    "exchange.trading.operations.trades:mark": "exchange.deprecated:mark",
    "exchange.web.api:Call": "exchange.web.api:ApiRequest",
    "exchange.web.api:listing": "exchange.web.api:list_endpoint",
    "exchange.web.api.endpoints:Call": "exchange.web.api.endpoints:ApiRequest",
    "exchange.web.api.endpoints:listing": "exchange.web.api.endpoints:list_endpoint",
    "exchange.web.api.fields:Shape": "exchange.web.api.fields:Serializer",
    "exchange.web.api.paging:Paging": "exchange.web.api.paging:PagingSerializer",
    "exchange.web.api.refusals:Refused": "exchange.web.api.refusals:RefusedSerializer",
    "exchange.web.api.refusals:of_malformed": "exchange.web.api.refusals:validation_error_body",
    "exchange.web.api.refusals:of_refusal": "exchange.web.api.refusals:refusal_body",
    "exchange.web.api.views:no_such_call": "exchange.web.api.views:no_such_endpoint",
    "exchange.web.catalogs:COMPILED": "exchange.deprecated:COMPILED",
    "exchange.web.discovery:declared": "exchange.deprecated:declared",
    "exchange.web.navigation:Entry": "exchange.web.navigation:MenuItem",
    "exchange.web.navigation:entries_for": "exchange.web.navigation:menu_items_for",
    "exchange.web.translations:catalog_path": "exchange.deprecated:catalog_path",
    "exchange.web.translations:entries": "exchange.deprecated:entries",
    "exchange.web.translations:save": "exchange.deprecated:save",
    "exchange.web.translations:topics": "exchange.deprecated:topics",
    "otc.operations.acceptance:take_deals": "otc.operations.acceptance:accept_or_drop_deals",
    "otc.operations.counterparties:Naming": "exchange.deprecated:Naming",
    "otc.operations.records:tell": "otc.operations.records:notify_party",
    "otc.queries:namings": "otc.queries:recent_counterparty_codes",
    "otc.queries:standing_deal": "otc.queries:live_deal",
    "registry.ledger": "registry.operations.ledger",
    "registry.operations.holds:record": "exchange.deprecated:record_hold",
}


def install() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder:
    """Makes a stand-in for a module that has moved, and adds the old names to a module that has stayed."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name in _modules_with_old_names() and not _target_of(name):
            spec = PathFinder.find_spec(name, path)
            if spec and spec.loader:
                spec.loader = _WithOldNames(spec.loader)
                return spec
            # The module no longer exists, and each of its names is listed in `MOVED`.
            return ModuleSpec(name, _StandIn())
        if (moved := _target_of(name)) and (present := find_spec(moved[0])):
            return ModuleSpec(name, _StandIn(), is_package=present.submodule_search_locations is not None)
        return None


class _StandIn(Loader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_forward, module.__name__)
        if moved := _target_of(module.__name__):
            _warn(module.__name__, moved[0])


class _WithOldNames(Loader):
    """Wraps the module's own loader."""

    def __init__(self, loader: Loader) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        name = module.__name__
        vars(module)["__getattr__"] = partial(_forward, name)
        if "__all__" in vars(module):
            vars(module)["__all__"] += _old_names_in(name)
        for old, new in _renamed_attributes().items():
            home, _, path = new.partition(":")
            if home == name:
                owner, attribute = path.split(".")
                _alias_attribute(getattr(module, owner), old, attribute)


def _old_names_in(module: str) -> list[str]:
    return [old.partition(":")[2] for old in MOVED if old.startswith(f"{module}:") and old not in _renamed_attributes()]


@cache
def _renamed_attributes() -> dict[str, str]:
    return {old: new for old, new in MOVED.items() if "." in old.partition(":")[2]}


@cache
def _modules_with_old_names() -> set[str]:
    addresses = [old for old in MOVED if ":" in old] + list(_renamed_attributes().values())
    return {address.partition(":")[0] for address in addresses}


def _target_of(module: str) -> list[str] | None:
    """Where a module is now, and its renamed parameters. None if it has not moved."""
    package = module
    while package and package not in MOVED:
        package = package.rpartition(".")[0]
    if not package:
        return None
    address, *parameters = MOVED[package].split()
    return [address + module.removeprefix(package), *parameters]


def _forward(module: str, name: str) -> Any:
    old, moved = f"{module}:{name}", _target_of(module)
    if old in MOVED:
        address, *parameters = MOVED[old].split()
    elif name == "__all__":
        # For `from module import *`.
        present = vars(import_module(moved[0] if moved else module))
        return [*_old_names_in(module), *(public for public in present if not public.startswith("_"))]
    elif moved and not name.startswith("__"):
        address, parameters = f"{moved[0]}:{name}", moved[1:]
    else:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    home, _, new_name = address.partition(":")
    found = getattr(import_module(home), new_name)
    if inspect.ismodule(found) and found.__name__ == f"{home}.{name}":
        # The old names inside a moved package's module are found only through that module's own stand-in.
        return import_module(f"{module}.{name}")
    _warn(old, address)
    if parameters and inspect.isfunction(found):
        return _with_old_parameters(found, dict(pair.split("=") for pair in parameters))
    return found


def _with_old_parameters(function: Callable[..., Any], new_names: dict[str, str]) -> Callable[..., Any]:
    signature = inspect.signature(function)
    old_names = {new: old for old, new in new_names.items() if new in signature.parameters}
    if not old_names:
        return function
    new_names = {old: new for new, old in old_names.items()}

    @wraps(function)
    def forwarded(*arguments: Any, **keywords: Any) -> Any:
        return function(*arguments, **{new_names.get(name, name): value for name, value in keywords.items()})

    parameters = [kept.replace(name=old_names.get(name, name)) for name, kept in signature.parameters.items()]
    vars(forwarded)["__signature__"] = signature.replace(parameters=parameters)
    return forwarded


def _alias_attribute(owner: Any, old: str, new: str) -> None:
    old_name = old.rpartition(".")[2]
    warn = partial(_warn, old, f"{owner.__name__}.{new}")
    if inspect.isfunction(method := vars(owner).get(new)):

        @wraps(method)
        def forwarded(*arguments: Any, **keywords: Any) -> Any:
            warn()
            return method(*arguments, **keywords)

        setattr(owner, old_name, forwarded)
        return

    if old_name == "touched":
        # A flag that became a count: setting it counted a write.
        def touched(turn: Any, value: bool = False) -> bool:
            warn()
            if value:
                turn.mark_changed()
            return bool(turn.writes)

        setattr(owner, old_name, property(touched, touched))  # type: ignore[arg-type]
        return

    # Otherwise it is a model's field, which a query may name too.
    def renamed(name: str) -> str:
        if name == old_name:
            warn()
        return new if name == old_name else name

    get_field = owner._meta.get_field
    owner._meta.get_field = lambda name: get_field(renamed(name))
    alias = property(
        lambda row: getattr(row, renamed(old_name)), lambda row, value: setattr(row, renamed(old_name), value)
    )
    setattr(owner, old_name, alias)


def _warn(old: str, new: str) -> None:
    # Blames the first frame outside this module. `warn` itself passes over those of the import system.
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals is globals():
        level, frame = level + 1, frame.f_back
    advice = "" if new.startswith(__name__) else f"; use {new}"
    warnings.warn(f"{old} is deprecated{advice}", DeprecationWarning, stacklevel=level)


# For each hook, the module and the list in which an app declared its items. Without a list, the import registers them.
_DISCOVERED = {
    "menu": ("navigation", "ENTRIES"),
    "banners": ("navigation", "BANNERS"),
    "attention": ("navigation", "ATTENTION"),
    "feeds": ("streams", "FEEDS"),
    "hidden_markets": ("restrictions", "HIDDEN_MARKETS"),
    "account_uses": ("restrictions", "ACCOUNT_USES"),
    "positions": ("screen", "POSITIONS"),
    "endpoints": ("api", ""),
    "parameters": ("parameters", ""),
}


def found_by_name(hook: str) -> list[tuple[str, Any]]:
    """What an operator's own apps declare for this hook in the released way, each item with its module."""
    if hook not in _DISCOVERED:
        return []
    module, name = _DISCOVERED[hook]
    items = []
    for found in _modules_of_apps(module, except_in=import_module("django.conf").settings.PACKAGES):
        if isinstance(listed := getattr(found, name, None), Iterable):
            _warn(f"{found.__name__}:{name}", f"the hook {hook!r}")
            items += [(found.__name__, item) for item in listed]
    return items


def _modules_of_apps(module: str, *, except_in: Sequence[str]) -> list[ModuleType]:
    apps = reversed(list(import_module("django.apps").apps.get_app_configs()))
    names = [f"{app.name}.{module}" for app in apps if app.name.partition(".")[0] not in except_in]
    return [import_module(name) for name in names if find_spec(name)]


# Released, and with no successor of the same form.

PUBLIC_LIST = "/suspensions"


class Attempt:
    """Succeeded by `exchange.sequencer.event_types.RefusalEvent`."""

    def __init__(self, kind: str, /, **entry: Any) -> None:
        self.kind, self.entry = kind, entry

    def record(self, turn: Any, refusal: Any) -> None:
        turn.record(self.kind, **self.entry, code=refusal.code, message=str(refusal.phrase))


@cache
def declared(module: str, name: str) -> list[Any]:
    """Succeeded by `exchange.hooks.Hook.all`."""
    for hook, place in _DISCOVERED.items():
        if place == (module, name):
            import_module("exchange.site.checks").check_hooks()
            return list(import_module("exchange.hooks").declared[hook].all())
    return [item for found in _modules_of_apps(module, except_in=()) for item in getattr(found, name, ())]


class Naming(Attempt):
    """Succeeded by `otc.operations.counterparties.NamingAttempt`."""

    def record(self, turn: Any, refusal: Any) -> None:
        super().record(turn, refusal)
        if refusal.code == "unknown_counterparty" and self.entry["cleared"]:
            import_module("otc.operations.counterparties").count_wrong_code(turn, self.entry["member"])


# The Polish catalog was released as a file for each topic. Any topic now means the whole catalog.
COMPILED = Path("pl/LC_MESSAGES/django.mo")


def catalog_path(topic: str) -> Path:
    """Succeeded by `exchange.web.catalogs.source_path`."""
    return Path(import_module("django.conf").settings.LOCALE_PATHS[0]) / COMPILED.with_suffix(".po")


def topics() -> dict[str, Any]:
    """Succeeded by `exchange.web.translations.read_catalog`."""
    return {"django": import_module("exchange.web.translations").read_catalog("pl")}


def entries(topic: str) -> dict[Any, tuple[str, ...]]:
    """Succeeded by `exchange.web.translations.translated`."""
    text_of, forms = import_module("exchange.web.translations").Text.of, import_module("exchange.web.catalogs").forms
    return {text_of(message): forms(message) for message in topics()["django"] if message.id}


def save(topic: str, entries: dict[Any, tuple[str, ...]]) -> None:
    """Succeeded by `exchange.web.translations.update`. It removes nothing, as the other topics share the file."""
    import_module("exchange.web.translations").update("pl", entries)


def is_polish() -> bool:
    """Succeeded by `exchange.members.formats.current`."""
    return bool(import_module("exchange.members.language").current() == "pl")


def decide(turn: Any, request: Any, kind: str, status: Any, answer: str, *, member: str = "") -> None:
    """Succeeded by `exchange.control.operations.answers.record_answer`."""
    if request.decided_at:
        refusal = import_module("exchange.rules.refusal").Refusal
        raise refusal("wrong_state", "This request was decided at %(at)s.", at=request.decided_at)
    request.status, request.decided_at, request.answer = status, turn.now, answer
    turn.record(kind, member=member, instrument=request.instrument_id or "", id=request.pk, reason=answer)


def record_hold(turn: Any, kind: str, hold: Any, **more: Any) -> int:
    """Succeeded by `registry.operations.holds.journal`."""
    if hold.account.client_id:
        turn.concerns(hold.account.client_id)
    fields = import_module("registry.events").hold_fields(hold) | {"quantity": hold.quantity}
    return int(turn.record(kind, **fields | more))


def record_of_user(turn: Any, kind: str, user: Any, **data: object) -> None:
    """Succeeded by the events of `exchange.signin.events`."""
    turn.record(kind, member=user.member_id or "", email=user.email, **data)


def mark(turn: Any, trades: Sequence[Any], status: Any, **why: Any) -> dict[int, int]:
    """Succeeded by `exchange.trading.operations.trades.set_status`, which journals only declared fields."""
    rows = import_module("exchange.trading.models").Trade.objects.filter(id__in=[trade.id for trade in trades])
    rows.update(status=status, closed_at=None if status == "suspended" else turn.now)
    turn.concerns(*(party for trade in trades for party in (trade.buyer, trade.seller)))
    return {
        trade.id: turn.record(f"trade.{status}", instrument=trade.instrument, id=trade.id, **why) for trade in trades
    }
