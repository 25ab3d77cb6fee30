"""Balances, postings and fees. A member gets its own, and the staff everybody's."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from clearing.access import OVERSEERS, READERS
from clearing.models import Charge
from clearing.queries import balances, fees
from exchange.markets import clock
from exchange.rules.calendar import DAY, moment
from exchange.web.api import Call, endpoint, fields, listing


class MemberBalance(fields.Shape):
    member = serializers.CharField(source="code")
    name = serializers.CharField()
    cash = fields.MoneyField(source="cash_grosze")
    margin = fields.MoneyField(source="margin_grosze")
    limit = fields.MoneyField(source="limit_grosze")
    required = fields.MoneyField(source="required_grosze")  # type: ignore[assignment]
    dues = fields.MoneyField(source="dues_grosze", help_text="Fees and VAT owed.")


@listing("collateral", roles=OVERSEERS, reply=MemberBalance)
def list_member_balances(call: Call) -> QuerySet[Any]:
    """Every member's cash, limit and required cover."""
    return balances.balances()


class PostingFilter(fields.Shape):
    since = fields.DayField(required=False, help_text="The first day.")
    until = fields.DayField(required=False, help_text="The last day.")
    cause = fields.CodeField(required=False)


def _filtered(postings: QuerySet[Any], asked: dict[str, Any]) -> QuerySet[Any]:
    if since := asked.pop("since", None):
        asked["at__gte"] = moment(since)
    if until := asked.pop("until", None):
        asked["at__lt"] = moment(until + DAY)
    return postings.filter(**asked)


class LedgerLine(fields.Shape):
    id = serializers.IntegerField()
    at = fields.MomentField()
    cause = serializers.CharField(help_text="Such as `deposit`, `withdrawal`, `trade`, `compensation` or `fee`.")
    reference = serializers.IntegerField(allow_null=True, help_text="The id of what `cause` names.")
    note = serializers.CharField()


class CashLine(LedgerLine):
    member = serializers.CharField(source="member_id")
    book = serializers.CharField(help_text="`cash`, which is collateral, or `dues`, for fees and VAT.")
    amount = fields.MoneyField(source="amount_grosze", help_text="Positive in the member's favour.")


class CashFilter(PostingFilter):
    member = fields.CodeField(required=False)
    book = fields.ChoiceField([book.value for book in balances.MEMBERS_BOOKS], required=False)


@listing("cash", roles=READERS, takes=CashFilter, reply=CashLine, tag="collateral")
def list_cash_postings(call: Call) -> QuerySet[Any]:
    """The cash ledger."""
    return _filtered(balances.cash_postings(call.user), call.data)


class AllowanceStock(fields.Shape):
    account = serializers.CharField(source="account_id")
    instrument = serializers.CharField(source="instrument_id")
    held = serializers.IntegerField()
    available = serializers.IntegerField(source="totals.available", help_text="What can still be offered.")


@listing("allowances", roles=READERS, reply=AllowanceStock)
def list_allowances(call: Call) -> QuerySet[Any]:
    """Emission allowances by account."""
    return balances.allowances(call.user)


class AllowanceLine(LedgerLine):
    account = serializers.CharField(source="account_id")
    instrument = serializers.CharField(source="instrument_id")
    quantity = serializers.IntegerField(help_text="Negative when it leaves the account.")


class AllowanceFilter(PostingFilter):
    account = fields.CodeField(required=False)


@listing("allowances/movements", roles=READERS, takes=AllowanceFilter, reply=AllowanceLine)
def list_allowance_postings(call: Call) -> QuerySet[Any]:
    """Deposits, withdrawals and deliveries of allowances."""
    return _filtered(balances.allowance_postings(call.user), call.data)


class FeeLine(fields.Shape):
    id = serializers.IntegerField()
    member = serializers.CharField(source="member_id")
    statement = fields.DayField(source="run_id", help_text="The day of the run that charged it.")
    kind = fields.ChoiceField(Charge.Kind.values)
    day = fields.DayField(help_text="The day of what is charged for.")
    reference = serializers.IntegerField(allow_null=True, help_text="The id of the trade or the request.")
    count = serializers.IntegerField(help_text="How many orders, for `excess_orders`; otherwise 1.")
    fee = fields.MoneyField(source="fee_grosze")
    vat = fields.MoneyField(source="vat_grosze")


class FeeFilter(fields.Shape):
    member = fields.CodeField(required=False)
    kind = fields.ChoiceField(Charge.Kind.values, required=False)
    since = fields.DayField(source="run__gte", required=False, help_text="The first statement's day.")
    until = fields.DayField(source="run__lte", required=False, help_text="The last statement's day.")


@listing("fees", roles=READERS, takes=FeeFilter, reply=FeeLine)
def list_fees(call: Call) -> QuerySet[Charge]:
    """The fees charged, each with its VAT."""
    return fees.charges(call.user).filter(**call.data)


class FeeTariff(fields.Shape):
    rates = serializers.DictField(child=fields.HundredthsField(), help_text="By parameter: PLN, or percent.")


@endpoint("GET", "fees/tariff", roles=READERS, reply=FeeTariff)
def get_fee_tariff(call: Call) -> dict[str, Any]:
    """Today's rates of fees and VAT."""
    return {"rates": {parameter.key: value for parameter, value in fees.tariff(clock.today()).items()}}
