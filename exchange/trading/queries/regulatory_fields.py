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
class _Known:
    """Everybody's defaults and codes, good for as long as `reference` is."""

    reference: Reference
    defaults: dict[int, dict[str, str]]
    account_of_code: dict[str, str]


def _known(turn: Turn) -> _Known:
    known: _Known | None = turn.cache.kept.get("regulatory_fields")
    if known is None or known.reference is not turn.reference:
        defaults = {row.broker_id: _saved(row) for row in BrokerDefaults.objects.all()}
        codes = dict(HedgingCode.objects.filter(revoked_at=None).values_list("code", "account"))
        known = turn.cache.kept["regulatory_fields"] = _Known(turn.reference, defaults, codes)
    return known


def _saved(row: BrokerDefaults) -> dict[str, str]:
    return {name: value for name in FIELDS if (value := getattr(row, name))}


def _unless_saved(user: User) -> dict[str, str]:
    return dict.fromkeys(FIELDS, "") | {"investment_decision": user.email, "execution": user.email}


def defaults_of(user: User) -> dict[str, str]:
    """What this broker's orders carry unless they say otherwise. An empty `client` stands for the order's account."""
    saved = BrokerDefaults.objects.filter(broker=user).first()
    return _unless_saved(user) | (_saved(saved) if saved else {})


def hedging_codes_of(member: str) -> QuerySet[HedgingCode]:
    return HedgingCode.objects.filter(account__member=member, revoked_at=None).order_by("code")


def for_order(turn: Turn, by: User, order: Order, stated: dict[str, str]) -> dict[str, str] | None:
    """What the broker stated; for the rest, its defaults. None on RPM."""
    instrument = turn.reference.instruments.get(order.instrument)
    if instrument is None or not instrument.rules.regulated:
        return None
    known = _known(turn)
    found = _unless_saved(by) | {"client": order.account} | known.defaults.get(by.pk, {})
    found |= {name: value for name, value in stated.items() if value or name not in _ALWAYS_FILLED}
    if (code := found["hedging_code"]) and known.account_of_code.get(code) != order.account:
        if "hedging_code" in stated:
            raise Refusal(
                "invalid",
                "%(hedging_code)s is not a valid hedging code of the account %(account)s.",
                field="hedging_code",
                hedging_code=code,
                account=order.account,
            )
        # A saved code marks only the orders on its own account.
        found["hedging_code"] = ""
    return found
