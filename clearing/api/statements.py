"""Clearing runs and statements. A member gets its own, and the staff name the member."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from rest_framework import serializers

from clearing import documents
from clearing.access import OVERSEERS, READERS
from clearing.api.ledgers import CashLine, FeeLine
from clearing.models import EveningStatement, Run
from clearing.queries import statements as queries
from exchange.web.api import Call, Download, endpoint, fields, listing


class ClearingRun(fields.Shape):
    day = fields.DayField()
    at = fields.MomentField()
    settled = serializers.IntegerField(help_text="Trades settled.")
    suspended = serializers.IntegerField(help_text="Trades left suspended.")
    paid = fields.MoneyField(source="paid_grosze", help_text="What buyers paid sellers.")
    fees = fields.MoneyField(source="fees_grosze")
    vat = fields.MoneyField(source="vat_grosze")


@listing("clearing-runs", roles=OVERSEERS, reply=ClearingRun, tag="statements")
def list_clearing_runs(call: Call) -> QuerySet[Run]:
    """The runs that have taken place."""
    return Run.objects.all()


class StatementTotals(fields.Shape):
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


class StatementTrade(fields.Shape):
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


class StatementDelivery(fields.Shape):
    account = serializers.CharField()
    instrument = serializers.CharField()
    certificate = fields.OptionalTextField()
    quantity = serializers.IntegerField(help_text="Negative when it left the account.")


class DailyStatement(fields.Shape):
    totals = StatementTotals()
    trades = StatementTrade(many=True)
    cash = CashLine(many=True)
    charges = FeeLine(many=True)
    deliveries = StatementDelivery(many=True)


class StatementOwner(fields.Shape):
    member = fields.CodeField(required=False, help_text="For the staff.")


class StatementFile(StatementOwner):
    format = fields.ChoiceField(documents.FORMATS, default="pdf")


class DailyStatementFilter(StatementOwner):
    since = fields.DayField(source="run__gte", required=False)
    until = fields.DayField(source="run__lte", required=False)


@listing("statements", roles=READERS, takes=DailyStatementFilter, reply=StatementTotals)
def list_daily_statements(call: Call) -> QuerySet[Any]:
    """The totals of the daily statements."""
    return queries.statements(call.user).filter(**call.data)


@endpoint("GET", "statements/<day>", roles=READERS, takes=StatementOwner, reply=DailyStatement)
def get_daily_statement(call: Call, day: date) -> queries.DailyStatement:
    """All that happened from the run before to this day's."""
    return queries.daily_statement(call.user, day, **call.data)


@endpoint("GET", "statements/<day>/file", roles=READERS, takes=StatementFile, reply=Download)
def download_daily_statement(call: Call, day: date) -> HttpResponseBase:
    """A daily statement as a document or a spreadsheet."""
    return documents.daily(queries.daily_statement(call.user, day, call.data.get("member")), call.data["format"])


class EveningHolding(fields.Shape):
    account = serializers.CharField()
    instrument = serializers.CharField()
    held = serializers.IntegerField()
    available = serializers.IntegerField()


class LimitStatement(fields.Shape):
    day = fields.DayField(help_text="The trading day that it is for.")
    member = serializers.CharField(source="member_id")
    at = fields.MomentField()
    cash = fields.MoneyField(source="cash_grosze")
    margin = fields.MoneyField(source="margin_grosze")
    limit = fields.MoneyField(source="limit_grosze")
    required = fields.MoneyField(source="required_grosze")  # type: ignore[assignment]
    holdings = EveningHolding(many=True)


class LimitStatementFilter(StatementOwner):
    since = fields.DayField(source="day__gte", required=False)
    until = fields.DayField(source="day__lte", required=False)


@listing("limits", roles=READERS, takes=LimitStatementFilter, reply=LimitStatement, tag="statements")
def list_evening_statements(call: Call) -> QuerySet[EveningStatement]:
    """The statements of limit and holdings, issued on the evening before each trading day."""
    return queries.evening_statements(call.user).filter(**call.data)


@endpoint("GET", "limits/<day>", roles=READERS, takes=StatementOwner, reply=LimitStatement, tag="statements")
def get_evening_statement(call: Call, day: date) -> EveningStatement:
    """The limit and holdings with which a member starts a trading day."""
    return queries.evening_statement(call.user, day, **call.data)


@endpoint("GET", "limits/<day>/file", roles=READERS, takes=StatementFile, reply=Download, tag="statements")
def download_evening_statement(call: Call, day: date) -> HttpResponseBase:
    """A statement of limit and holdings as a document or a spreadsheet."""
    return documents.evening(queries.evening_statement(call.user, day, call.data.get("member")), call.data["format"])
