"""The members, accounts and instruments that the clearing house's forms offer."""

from exchange.markets.models import Instrument
from exchange.members.models import Account, Member
from exchange.rules.units import Unit


def member_choices() -> list[tuple[str, str]]:
    return [(code, f"{code} · {name}") for code, name in Member.objects.order_by("code").values_list("code", "name")]


def member_name(code: str) -> str:
    return Member.objects.get(code=code).name


def account_choices() -> list[tuple[str, str]]:
    accounts = Account.objects.order_by("member", "code").values_list("code", "member__name")
    return [(code, f"{code} · {name}") for code, name in accounts]


def allowance_choices() -> list[tuple[str, str]]:
    return list(Instrument.objects.filter(unit=Unit.ALLOWANCE).order_by("code").values_list("code", "code"))
