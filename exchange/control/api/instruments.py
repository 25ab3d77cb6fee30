"""Instruments' terms, and balancing."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.control import queries
from exchange.control.api.serializers import ControlNoteSerializer, ControlReasonSerializer, LaterEndSerializer
from exchange.control.models import BandChange, ConsultedMember
from exchange.control.operations import balancing, instruments
from exchange.members import roles
from exchange.trading.api.instruments import InstrumentSerializer
from exchange.trading.queries import Quote, quote
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint

MAX_CONSULTED = 100


class InstrumentTermsSerializer(ControlNoteSerializer):
    reference_price = fields.PriceField(source="reference_price_grosze", required=False)
    static_band_percent = fields.PercentField(
        source="static_band_bp", required=False, allow_null=True, help_text="Null lifts the band."
    )
    dynamic_band_percent = fields.PercentField(
        source="dynamic_band_bp", required=False, allow_null=True, help_text="Null lifts the band."
    )
    until = fields.MomentField(required=False, allow_null=True, help_text="When the bands return to what they were.")
    agreement = fields.ReasonField(
        required=False, allow_blank=True, help_text="The record of the clearing house's agreement to a band's change."
    )
    max_quantity = fields.QuantityField(required=False, allow_null=True, help_text="Null restores the market's.")
    min_cleared_quantity = fields.QuantityField(required=False, allow_null=True, help_text="For cleared OTC deals.")
    review_on = fields.DayField(required=False, help_text="The date of the next review.")


@endpoint(
    "PATCH", "instruments/<code:code>", roles=roles.BOARD, takes=InstrumentTermsSerializer, reply=InstrumentSerializer
)
def change_instrument(request: ApiRequest, code: str) -> Quote:
    """Change an instrument's reference price, bands, sizes or review date."""
    instruments.change_instrument(by=request.user, code=code, **request.data)
    return quote(code)


class BandWarningSerializer(ControlReasonSerializer):
    expected_at = fields.MomentField()


@endpoint(
    "POST",
    "instruments/<code:code>/band-warning",
    roles=roles.BOARD,
    takes=BandWarningSerializer,
    reply=InstrumentSerializer,
)
def warn_of_band_change(request: ApiRequest, code: str) -> Quote:
    """Tell members that the static band is about to change."""
    instruments.warn_of_band_change(by=request.user, code=code, **request.data)
    return quote(code)


class BandDecisionSerializer(fields.Serializer):
    id = serializers.IntegerField()
    at = fields.MomentField()
    instrument = serializers.CharField(source="instrument_id")
    band = fields.ChoiceField(BandChange.Band.values)
    percent = fields.PercentField(source="width_bp", allow_null=True)
    until = fields.MomentField(allow_null=True)
    ended_at = fields.MomentField(allow_null=True)
    extreme = serializers.BooleanField(help_text="Whether it counts as extreme market conditions.")
    reason = fields.OptionalTextField()
    agreement = fields.OptionalTextField()


@list_endpoint("instruments/<code:code>/band-changes", roles=roles.STAFF, reply=BandDecisionSerializer)
def list_band_changes(request: ApiRequest, code: str) -> QuerySet[BandChange]:
    """The changes of an instrument's bands."""
    return queries.band_changes(quote(code).instrument.code)


class BalancingApprovalSerializer(ControlNoteSerializer):
    price = fields.PriceField(
        source="price_grosze", required=False, help_text="Refuse if the indicative price is no longer this one."
    )


@endpoint(
    "POST",
    "instruments/<code:code>/approve-balancing",
    roles=roles.OPERATOR,
    takes=BalancingApprovalSerializer,
    reply=InstrumentSerializer,
)
def approve_balancing(request: ApiRequest, code: str) -> Quote:
    """Execute a balancing at a price outside the dynamic band."""
    balancing.approve_balancing(by=request.user, code=code, **request.data)
    return quote(code)


@endpoint(
    "POST",
    "instruments/<code:code>/extend-balancing",
    roles=roles.OPERATOR,
    takes=LaterEndSerializer,
    reply=InstrumentSerializer,
)
def extend_balancing(request: ApiRequest, code: str) -> Quote:
    """Put off the earliest end of a balancing."""
    balancing.extend_balancing(by=request.user, code=code, **request.data)
    return quote(code)


class ConsultedSerializer(fields.Serializer):
    member = serializers.CharField(source="member_id")
    name = serializers.CharField(source="member.name")
    since = fields.DayField()


class ConsultedListSerializer(ControlNoteSerializer):
    members = fields.ListField(child=fields.CodeField(), max_length=MAX_CONSULTED)


@list_endpoint("consulted-members", roles=roles.ANYONE, reply=ConsultedSerializer, tag="instruments")
def list_consulted_members(request: ApiRequest) -> QuerySet[ConsultedMember]:
    """The members that the session operator may consult in a balancing."""
    return queries.consulted_members()


@endpoint(
    "PUT",
    "consulted-members",
    roles=roles.BOARD,
    takes=ConsultedListSerializer,
    reply=ConsultedListSerializer,
    tag="instruments",
)
def set_consulted_members(request: ApiRequest) -> dict[str, list[str]]:
    """Replace the list of members that the session operator may consult."""
    balancing.set_consulted_members(by=request.user, **request.data)
    return {"members": sorted(set(request.data["members"]))}
