"""Fees charged, and the rates in force."""

from datetime import date

from django.db.models import QuerySet

from clearing import parameters
from clearing.models import Charge
from clearing.queries.balances import seen_by
from exchange.markets.parameters import Parameter
from exchange.markets.reference import Reference
from exchange.members.models import User


def charges(user: User) -> QuerySet[Charge]:
    return seen_by(user, Charge.objects.all())


def tariff(day: date) -> dict[Parameter, int]:
    """The rates that the fees page and the API list."""
    reference = Reference()
    trading = [*parameters.FEE_BY_VOLUME.values(), *parameters.FEE_BY_VALUE.values()]
    return {rate: reference.value(rate, day) for rate in (*trading, parameters.EXCESS_ORDER_FEE, parameters.VAT)}
