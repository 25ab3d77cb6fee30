"""Clearing runs and statements. A member gets its own, and the staff name the member."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from rest_framework import serializers

from clearing import documents
from clearing.access import OVERSEERS, READERS
from clearing.api.ledgers import CashLineSerializer, FeeLineSerializer
from clearing.models import EveningStatement, Run
from clearing.queries import runs
from clearing.queries import statements as queries
from exchange.web.api import ApiRequest, Download, endpoint, fields, list_endpoint


class ClearingRunSerializer(fields.Serializer):
    day = fields.DayField()
    at = fields.MomentField()
    settled = serializers.IntegerField(help_text="Trades settled.")
    suspended = serializers.IntegerField(help_text="Trades left suspended.")
    paid = fields.MoneyField(source="paid_grosze", help_text="What buyers paid sellers.")
    fees = fields.MoneyField(source="fees_grosze")
    vat = fields.MoneyField(source="vat_grosze")


@list_endpoint("clearing-runs", roles=OVERSEERS, reply=ClearingRunSerializer, tag="statements")
def list_clearing_runs(request: ApiRequest) -> QuerySet[Run]:
    """The runs that have taken place."""
    return runs.runs()


class StatementTotalsSerializer(fields.Serializer):
    day = fields.DayField(source="run_id")
    member = serializers.CharField(source="member_id")
    empty = serializers.BooleanField()
    opening_cash = fields.MoneyField(source="opening_grosze")
    net_cash = fields.MoneyField(source="net_cash_grosze")
    closing_cash = fields.MoneyField(source="closing_grosze")
    margin = fields.MoneyField(source="margin_grosze")
    limit = fields.MoneyField(source="limit_grosze")
    opening_dues = fields.MoneyField(source="opening_dues_grosze")
    fees = fields.MoneyField(source="fees_grosze")
    vat = fields.MoneyField(source="vat_grosze")
    dues_paid = fields.MoneyField(source="dues_paid_grosze")
    closing_dues = fields.MoneyField(source="closing_dues_grosze")


class StatementTradeSerializer(fields.Serializer):
    id = serializers.IntegerField()
    at = fields.MomentField()
    instrument = serializers.CharField(source="instrument_id")
    kind = serializers.CharField()
    bought_for = serializers.CharField(allow_null=True, help_text="The member's account, if it bought.")
    sold_from = serializers.CharField(allow_null=True, help_text="The member's account, if it sold.")
    quantity = serializers.IntegerField()
    price = fields.PriceField(source="price_grosze")
    value = fields.MoneyField(source="value_grosze")
    status = serializers.CharField(source="outcome", help_text="As the run left it.")


class StatementDeliverySerializer(fields.Serializer):
    account = serializers.CharField()
    instrument = serializers.CharField()
    certificate = fields.OptionalTextField()
    quantity = serializers.IntegerField(help_text="Negative when it left the account.")


class DailyStatementSerializer(fields.Serializer):
    totals = StatementTotalsSerializer()
    trades = StatementTradeSerializer(many=True)
    cash = CashLineSerializer(many=True)
    charges = FeeLineSerializer(many=True)
    deliveries = StatementDeliverySerializer(many=True)


class StatementOwnerSerializer(fields.Serializer):
    member = fields.CodeField(required=False, help_text="For the staff.")


class StatementFileSerializer(StatementOwnerSerializer):
    format = fields.ChoiceField(documents.FORMATS, default="pdf")


class DailyStatementFilterSerializer(StatementOwnerSerializer):
    since = fields.DayField(source="run__gte", required=False)
    until = fields.DayField(source="run__lte", required=False)


@list_endpoint("statements", roles=READERS, takes=DailyStatementFilterSerializer, reply=StatementTotalsSerializer)
def list_daily_statements(request: ApiRequest) -> QuerySet[Any]:
    """The totals of the daily statements."""
    return queries.statements(request.user).filter(**request.data)


@endpoint("GET", "statements/<day>", roles=READERS, takes=StatementOwnerSerializer, reply=DailyStatementSerializer)
def get_daily_statement(request: ApiRequest, day: date) -> queries.DailyStatement:
    """All that happened from the run before to this day's."""
    return queries.daily_statement(request.user, day, **request.data)


@endpoint("GET", "statements/<day>/file", roles=READERS, takes=StatementFileSerializer, reply=Download)
def download_daily_statement(request: ApiRequest, day: date) -> HttpResponseBase:
    """A daily statement as a document or a spreadsheet."""
    return documents.daily(
        queries.daily_statement(request.user, day, request.data.get("member")), request.data["format"]
    )


class EveningHoldingSerializer(fields.Serializer):
    account = serializers.CharField()
    instrument = serializers.CharField()
    held = serializers.IntegerField()
    available = serializers.IntegerField()


class LimitStatementSerializer(fields.Serializer):
    day = fields.DayField(help_text="The trading day that it is for.")
    member = serializers.CharField(source="member_id")
    at = fields.MomentField()
    cash = fields.MoneyField(source="cash_grosze")
    margin = fields.MoneyField(source="margin_grosze")
    limit = fields.MoneyField(source="limit_grosze")
    required = fields.MoneyField(source="required_grosze")  # type: ignore[assignment]
    holdings = EveningHoldingSerializer(many=True)


class LimitStatementFilterSerializer(StatementOwnerSerializer):
    since = fields.DayField(source="day__gte", required=False)
    until = fields.DayField(source="day__lte", required=False)


@list_endpoint(
    "limits", roles=READERS, takes=LimitStatementFilterSerializer, reply=LimitStatementSerializer, tag="statements"
)
def list_evening_statements(request: ApiRequest) -> QuerySet[EveningStatement]:
    """The statements of limit and holdings, issued on the evening before each trading day."""
    return queries.evening_statements(request.user).filter(**request.data)


@endpoint(
    "GET",
    "limits/<day>",
    roles=READERS,
    takes=StatementOwnerSerializer,
    reply=LimitStatementSerializer,
    tag="statements",
)
def get_evening_statement(request: ApiRequest, day: date) -> EveningStatement:
    """The limit and holdings with which a member starts a trading day."""
    return queries.evening_statement(request.user, day, **request.data)


@endpoint("GET", "limits/<day>/file", roles=READERS, takes=StatementFileSerializer, reply=Download, tag="statements")
def download_evening_statement(request: ApiRequest, day: date) -> HttpResponseBase:
    """A statement of limit and holdings as a document or a spreadsheet."""
    return documents.evening(
        queries.evening_statement(request.user, day, request.data.get("member")), request.data["format"]
    )
