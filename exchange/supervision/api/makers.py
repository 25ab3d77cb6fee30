"""Market makers."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from exchange.members import roles
from exchange.rules.markets import MARKETS
from exchange.supervision import models
from exchange.supervision.operations import circumstances
from exchange.supervision.operations import makers as operations
from exchange.supervision.queries import makers as queries
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint

_READERS = roles.BROKERS | roles.OVERSIGHT
_DECLARERS = roles.BROKERS | roles.CONTROL
_AGREEMENT = "maker-agreements/<int:id>"
_CIRCUMSTANCES = "exceptional-circumstances"
_TAG = "market-makers"


class MarketMakerSerializer(fields.Serializer):
    name = serializers.CharField(source="member.name")
    market = serializers.CharField()
    instruments = serializers.ListField(source="instrument_codes", child=serializers.CharField())
    started_at = fields.MomentField(allow_null=True)
    ended_at = fields.MomentField(allow_null=True)


class MakerTermsSerializer(fields.Serializer):
    min_quantity = fields.QuantityField(help_text="On each side.")
    max_spread_percent = fields.PercentField(source="max_spread_bp", help_text="Of the midpoint.")
    min_presence_percent = fields.PercentField(source="min_presence_bp", help_text="The share of a session to quote.")


class NewMakerAgreementSerializer(MakerTermsSerializer):
    member = fields.CodeField()
    account = fields.CodeField(help_text="A code for a new account, or the member's market maker's account.")
    instruments = fields.ListField(child=fields.CodeField(), max_length=operations.MAX_INSTRUMENTS, allow_empty=False)
    first_day = fields.DayField(required=False, help_text="By default, today.")
    reason = fields.ReasonField(required=False, allow_blank=True)


class MakerAgreementSerializer(MarketMakerSerializer, MakerTermsSerializer):
    id = serializers.IntegerField()
    member = serializers.CharField(source="member_id")
    account = serializers.CharField(source="account_id")
    status = fields.ChoiceField(models.Agreement.Status.values)
    first_day = fields.DayField()
    last_day = fields.DayField(allow_null=True)
    confirmed_at = fields.MomentField(allow_null=True)


class MakerAgreementFilterSerializer(fields.Serializer):
    member = fields.CodeField(required=False)
    status = fields.ChoiceField(models.Agreement.Status.values, required=False)


class MakerAgreementEndSerializer(fields.Serializer):
    last_day = fields.DayField(required=False, help_text="Without it, the agreement ends at once.")
    reason = fields.ReasonField()


@list_endpoint("market-makers", roles=roles.ANYONE, reply=MarketMakerSerializer)
def list_market_makers(request: ApiRequest) -> QuerySet[models.Agreement]:
    """Present and past market makers."""
    return queries.public_agreements()


@list_endpoint(
    "maker-agreements",
    roles=_READERS | roles.CLEARING,
    takes=MakerAgreementFilterSerializer,
    reply=MakerAgreementSerializer,
    tag=_TAG,
)
def list_maker_agreements(request: ApiRequest) -> QuerySet[models.Agreement]:
    """A member's own agreements, or all of them for the staff."""
    return queries.agreements_seen_by(request.user).filter(**request.data)


@endpoint(
    "POST",
    "maker-agreements",
    roles=roles.BOARD,
    takes=NewMakerAgreementSerializer,
    reply=MakerAgreementSerializer,
    status=201,
    tag=_TAG,
)
def conclude_maker_agreement(request: ApiRequest) -> models.Agreement:
    """Record an agreement. It starts once the clearing house has confirmed its account."""
    return operations.conclude_agreement(by=request.user, **request.data)


@endpoint("GET", _AGREEMENT, roles=_READERS | roles.CLEARING, reply=MakerAgreementSerializer, tag=_TAG)
def get_maker_agreement(request: ApiRequest, id: int) -> models.Agreement:
    """One agreement."""
    return queries.agreement_of(request.user, id)


@endpoint("POST", f"{_AGREEMENT}/confirm", roles=roles.CLEARING, reply=MakerAgreementSerializer, tag=_TAG)
def confirm_maker_account(request: ApiRequest, id: int) -> models.Agreement:
    """Confirm the market maker's separate account."""
    return operations.confirm_account(by=request.user, agreement_id=id)


@endpoint(
    "POST",
    f"{_AGREEMENT}/end",
    roles=roles.BOARD,
    takes=MakerAgreementEndSerializer,
    reply=MakerAgreementSerializer,
    tag=_TAG,
)
def end_maker_agreement(request: ApiRequest, id: int) -> models.Agreement:
    """End an agreement, at once or after a last day."""
    return operations.end_agreement(by=request.user, agreement_id=id, **request.data)


@extend_schema_field({"type": "number"})
class SecondsField(serializers.Field[Any, Any, float, Any]):
    def to_representation(self, value: Any) -> float:
        return float(value.total_seconds())


class ComplianceReportSerializer(fields.Serializer):
    agreement = serializers.IntegerField(source="agreement_id")
    member = serializers.CharField(source="agreement.member_id")
    instrument = serializers.CharField(source="instrument_id")
    day = fields.DayField()
    obliged_seconds = SecondsField(source="obliged")
    exempt_seconds = SecondsField(source="exempt")
    quoted_seconds = SecondsField(source="quoted")
    presence_percent = fields.PercentField(source="presence_bp", allow_null=True)
    min_presence_percent = fields.PercentField(source="agreement.min_presence_bp")
    verdict = fields.ChoiceField(models.ComplianceReport.Verdict.values)


class ComplianceFilterSerializer(fields.Serializer):
    member = fields.CodeField(source="agreement__member", required=False)
    instrument = fields.CodeField(required=False)
    day = fields.DayField(required=False)
    verdict = fields.ChoiceField(models.ComplianceReport.Verdict.values, required=False)


@list_endpoint(
    "maker-compliance", roles=_READERS, takes=ComplianceFilterSerializer, reply=ComplianceReportSerializer, tag=_TAG
)
def list_compliance_reports(request: ApiRequest) -> QuerySet[models.ComplianceReport]:
    """A report for each closed session, agreement and instrument."""
    return queries.reports_seen_by(request.user).filter(**request.data)


@list_endpoint(f"{_AGREEMENT}/today", roles=_READERS, reply=ComplianceReportSerializer, tag=_TAG)
def list_compliance_today(request: ApiRequest, id: int) -> list[models.ComplianceReport]:
    """Compliance so far in the session that is under way."""
    return queries.measured_so_far(queries.agreement_of(request.user, id))


class NewCircumstancesSerializer(fields.Serializer):
    market = fields.ChoiceField(MARKETS)
    instrument = fields.CodeField(required=False, help_text="Without it, the whole market.")
    until = fields.MomentField(required=False, help_text="Without it, until they are ended.")
    reason = fields.ReasonField()


class CircumstancesSerializer(fields.Serializer):
    id = serializers.IntegerField()
    member = serializers.CharField(
        source="member_id", allow_null=True, help_text="Null if the exchange announced them."
    )
    market = serializers.CharField()
    instrument = serializers.CharField(source="instrument_id", allow_null=True)
    reason = serializers.CharField()
    since = fields.MomentField()
    until = fields.MomentField(allow_null=True)


class CircumstancesEndSerializer(fields.Serializer):
    reason = fields.ReasonField(required=False, allow_blank=True)


@list_endpoint(_CIRCUMSTANCES, roles=_READERS, reply=CircumstancesSerializer, tag=_TAG)
def list_circumstances(request: ApiRequest) -> QuerySet[models.Exemption]:
    """Times without a duty to quote: those that the exchange announced, and a member's own."""
    return queries.exemptions_seen_by(request.user)


@endpoint(
    "POST",
    _CIRCUMSTANCES,
    roles=_DECLARERS,
    takes=NewCircumstancesSerializer,
    reply=CircumstancesSerializer,
    status=201,
    tag=_TAG,
)
def declare_circumstances(request: ApiRequest) -> models.Exemption:
    """Announce exceptional circumstances as the exchange, or give notice of your own as a market maker."""
    return circumstances.declare_circumstances(by=request.user, **request.data)


@endpoint(
    "POST",
    f"{_CIRCUMSTANCES}/<int:id>/end",
    roles=_DECLARERS,
    takes=CircumstancesEndSerializer,
    reply=CircumstancesSerializer,
    tag=_TAG,
)
def end_circumstances(request: ApiRequest, id: int) -> models.Exemption:
    """End exceptional circumstances now."""
    return circumstances.end_circumstances(by=request.user, exemption_id=id, **request.data)
