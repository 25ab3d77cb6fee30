"""The regulatory fields of an order in a financial instrument."""

from dataclasses import dataclass

from django.db.models import QuerySet

from exchange.markets.reference import Reference
from exchange.members.models import User
from exchange.rules.orders import Order
from exchange.rules.refusal import Refusal
from exchange.sequencer.turn import Turn
from exchange.trading.models import BrokerDefaults, HedgingCode

FIELDS = ("client", "non_executing_broker", "investment_decision", "execution", "hedging_code")
_ALWAYS_FILLED = ("client", "investment_decision", "execution")


@dataclass(frozen=True)
class _Cached:
    """All brokers' defaults and all valid hedging codes. They are read again whenever `reference` is replaced."""

    reference: Reference
    defaults: dict[int, dict[str, str]]
    account_of_code: dict[str, str]


def _cached(turn: Turn) -> _Cached:
    cached: _Cached | None = turn.cache.kept.get("regulatory_fields")
    if cached is None or cached.reference is not turn.reference:
        defaults = {row.broker_id: _saved_defaults(row) for row in BrokerDefaults.objects.all()}
        codes = dict(HedgingCode.objects.filter(revoked_at=None).values_list("code", "account"))
        cached = turn.cache.kept["regulatory_fields"] = _Cached(turn.reference, defaults, codes)
    return cached


def _saved_defaults(row: BrokerDefaults) -> dict[str, str]:
    return {name: value for name in FIELDS if (value := getattr(row, name))}


def _built_in_defaults(user: User) -> dict[str, str]:
    return dict.fromkeys(FIELDS, "") | {"investment_decision": user.email, "execution": user.email}


def defaults_of(user: User) -> dict[str, str]:
    """The fields of this broker's orders, where an order states none. An empty `client` means the order's account."""
    saved = BrokerDefaults.objects.filter(broker=user).first()
    return _built_in_defaults(user) | (_saved_defaults(saved) if saved else {})


def hedging_codes_of(member: str) -> QuerySet[HedgingCode]:
    return HedgingCode.objects.filter(account__member=member, revoked_at=None).order_by("code")


def for_order(turn: Turn, by: User, order: Order, stated: dict[str, str]) -> dict[str, str] | None:
    """The fields that the broker stated, completed from the broker's defaults. An RPM order has none."""
    instrument = turn.reference.instruments.get(order.instrument)
    if instrument is None or not instrument.rules.regulated:
        return None
    cached = _cached(turn)
    fields = _built_in_defaults(by) | {"client": order.account} | cached.defaults.get(by.pk, {})
    fields |= {name: value for name, value in stated.items() if value or name not in _ALWAYS_FILLED}
    if (code := fields["hedging_code"]) and cached.account_of_code.get(code) != order.account:
        if "hedging_code" in stated:
            raise Refusal(
                "invalid",
                "%(hedging_code)s is not a valid hedging code of the account %(account)s.",
                field="hedging_code",
                hedging_code=code,
                account=order.account,
            )
        # A saved code marks only the orders on its own account.
        fields["hedging_code"] = ""
    return fields
