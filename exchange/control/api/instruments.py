"""Instruments' terms, and balancing."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.control import queries
from exchange.control.api.shapes import ControlNote, ControlReason, LaterEnd
from exchange.control.models import BandChange, ConsultedMember
from exchange.control.operations import balancing, instruments
from exchange.members import roles
from exchange.trading.api.instruments import Instrument
from exchange.trading.queries import Quote, quote
from exchange.web.api import Call, endpoint, fields, listing

MAX_CONSULTED = 100


class InstrumentTerms(ControlNote):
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


@endpoint("PATCH", "instruments/<code:code>", roles=roles.BOARD, takes=InstrumentTerms, reply=Instrument)
def change_instrument(call: Call, code: str) -> Quote:
    """Change an instrument's reference price, bands, sizes or review date."""
    instruments.change_instrument(by=call.user, code=code, **call.data)
    return quote(code)


class BandWarning(ControlReason):
    expected_at = fields.MomentField()


@endpoint("POST", "instruments/<code:code>/band-warning", roles=roles.BOARD, takes=BandWarning, reply=Instrument)
def warn_of_band_change(call: Call, code: str) -> Quote:
    """Tell members that the static band is about to change."""
    instruments.warn_of_band_change(by=call.user, code=code, **call.data)
    return quote(code)


class BandDecision(fields.Shape):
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


@listing("instruments/<code:code>/band-changes", roles=roles.STAFF, reply=BandDecision)
def list_band_changes(call: Call, code: str) -> QuerySet[BandChange]:
    """The changes of an instrument's bands."""
    return BandChange.objects.filter(instrument=quote(code).instrument)


class BalancingApproval(ControlNote):
    price = fields.PriceField(
        source="price_grosze", required=False, help_text="Refuse if the indicative price is no longer this one."
    )


@endpoint(
    "POST", "instruments/<code:code>/approve-balancing", roles=roles.OPERATOR, takes=BalancingApproval, reply=Instrument
)
def approve_balancing(call: Call, code: str) -> Quote:
    """Execute a balancing at a price outside the dynamic band."""
    balancing.approve_balancing(by=call.user, code=code, **call.data)
    return quote(code)


@endpoint("POST", "instruments/<code:code>/extend-balancing", roles=roles.OPERATOR, takes=LaterEnd, reply=Instrument)
def extend_balancing(call: Call, code: str) -> Quote:
    """Put off the earliest end of a balancing."""
    balancing.extend_balancing(by=call.user, code=code, **call.data)
    return quote(code)


class Consulted(fields.Shape):
    member = serializers.CharField(source="member_id")
    name = serializers.CharField(source="member.name")
    since = fields.DayField()


class ConsultedList(ControlNote):
    members = fields.ListField(child=fields.CodeField(), max_length=MAX_CONSULTED)


@listing("consulted-members", roles=roles.ANYONE, reply=Consulted, tag="instruments")
def list_consulted_members(call: Call) -> QuerySet[ConsultedMember]:
    """The members that the session operator may consult in a balancing."""
    return queries.consulted_members()


@endpoint("PUT", "consulted-members", roles=roles.BOARD, takes=ConsultedList, reply=ConsultedList, tag="instruments")
def set_consulted_members(call: Call) -> dict[str, list[str]]:
    """Replace the list of members that the session operator may consult."""
    balancing.set_consulted_members(by=call.user, **call.data)
    return {"members": sorted(set(call.data["members"]))}
