"""Balances, postings and fees. A member gets its own, and the staff everybody's."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from clearing.access import OVERSEERS, READERS
from clearing.models import Charge
from clearing.queries import balances, fees
from exchange.rules.calendar import DAY, moment
from exchange.sequencer import clock
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint


class MemberBalanceSerializer(fields.Serializer):
    member = serializers.CharField(source="code")
    name = serializers.CharField()
    cash = fields.MoneyField(source="cash_grosze")
    margin = fields.MoneyField(source="margin_grosze")
    limit = fields.MoneyField(source="limit_grosze")
    required = fields.MoneyField(source="required_grosze")  # type: ignore[assignment]
    dues = fields.MoneyField(source="dues_grosze", help_text="Fees and VAT owed.")


@list_endpoint("collateral", roles=OVERSEERS, reply=MemberBalanceSerializer)
def list_member_balances(request: ApiRequest) -> QuerySet[Any]:
    """Every member's cash, limit and required cover."""
    return balances.balances()


class PostingFilterSerializer(fields.Serializer):
    since = fields.DayField(required=False, help_text="The first day.")
    until = fields.DayField(required=False, help_text="The last day.")
    cause = fields.CodeField(required=False)


def _filtered(postings: QuerySet[Any], filters: dict[str, Any]) -> QuerySet[Any]:
    if since := filters.pop("since", None):
        filters["at__gte"] = moment(since)
    if until := filters.pop("until", None):
        filters["at__lt"] = moment(until + DAY)
    return postings.filter(**filters)


class LedgerLineSerializer(fields.Serializer):
    id = serializers.IntegerField()
    at = fields.MomentField()
    cause = serializers.CharField(help_text="Such as `deposit`, `withdrawal`, `trade`, `compensation` or `fee`.")
    reference = serializers.IntegerField(allow_null=True, help_text="The id of what `cause` names.")
    note = serializers.CharField()


class CashLineSerializer(LedgerLineSerializer):
    member = serializers.CharField(source="member_id")
    book = serializers.CharField(help_text="`cash`, which is collateral, or `dues`, for fees and VAT.")
    amount = fields.MoneyField(source="amount_grosze", help_text="Positive in the member's favour.")


class CashFilterSerializer(PostingFilterSerializer):
    member = fields.CodeField(required=False)
    book = fields.ChoiceField([book.value for book in balances.MEMBERS_BOOKS], required=False)


@list_endpoint("cash", roles=READERS, takes=CashFilterSerializer, reply=CashLineSerializer, tag="collateral")
def list_cash_postings(request: ApiRequest) -> QuerySet[Any]:
    """The cash ledger."""
    return _filtered(balances.cash_postings(request.user), request.data)


class AllowanceStockSerializer(fields.Serializer):
    account = serializers.CharField(source="account_id")
    instrument = serializers.CharField(source="instrument_id")
    held = serializers.IntegerField()
    available = serializers.IntegerField(source="totals.available", help_text="What can still be offered.")


@list_endpoint("allowances", roles=READERS, reply=AllowanceStockSerializer)
def list_allowances(request: ApiRequest) -> QuerySet[Any]:
    """Emission allowances by account."""
    return balances.allowances(request.user)


class AllowanceLineSerializer(LedgerLineSerializer):
    account = serializers.CharField(source="account_id")
    instrument = serializers.CharField(source="instrument_id")
    quantity = serializers.IntegerField(help_text="Negative when it leaves the account.")


class AllowanceFilterSerializer(PostingFilterSerializer):
    account = fields.CodeField(required=False)


@list_endpoint("allowances/movements", roles=READERS, takes=AllowanceFilterSerializer, reply=AllowanceLineSerializer)
def list_allowance_postings(request: ApiRequest) -> QuerySet[Any]:
    """Deposits, withdrawals and deliveries of allowances."""
    return _filtered(balances.allowance_postings(request.user), request.data)


class FeeLineSerializer(fields.Serializer):
    id = serializers.IntegerField()
    member = serializers.CharField(source="member_id")
    statement = fields.DayField(source="run_id", help_text="The day of the run that charged it.")
    kind = fields.ChoiceField(Charge.Kind.values)
    day = fields.DayField(help_text="The day of what is charged for.")
    reference = serializers.IntegerField(allow_null=True, help_text="The id of the trade or the request.")
    count = serializers.IntegerField(help_text="How many orders, for `excess_orders`; otherwise 1.")
    fee = fields.MoneyField(source="fee_grosze")
    vat = fields.MoneyField(source="vat_grosze")


class FeeFilterSerializer(fields.Serializer):
    member = fields.CodeField(required=False)
    kind = fields.ChoiceField(Charge.Kind.values, required=False)
    since = fields.DayField(source="run__gte", required=False, help_text="The first statement's day.")
    until = fields.DayField(source="run__lte", required=False, help_text="The last statement's day.")


@list_endpoint("fees", roles=READERS, takes=FeeFilterSerializer, reply=FeeLineSerializer)
def list_fees(request: ApiRequest) -> QuerySet[Charge]:
    """The fees charged, each with its VAT."""
    return fees.charges(request.user).filter(**request.data)


class FeeTariffSerializer(fields.Serializer):
    rates = serializers.DictField(child=fields.HundredthsField(), help_text="By parameter: PLN, or percent.")


@endpoint("GET", "fees/tariff", roles=READERS, reply=FeeTariffSerializer)
def get_fee_tariff(request: ApiRequest) -> dict[str, Any]:
    """Today's rates of fees and VAT."""
    return {"rates": {parameter.key: value for parameter, value in fees.tariff(clock.today()).items()}}
