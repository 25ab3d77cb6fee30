"""Collateral, cover, and what the clearing house records."""

from typing import Any

from rest_framework import serializers

from clearing import queries
from clearing.operations import collateral, fees
from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.rules.units import MAX_QUANTITY
from exchange.web.api import ApiRequest, endpoint, fields


class StockSerializer(fields.Serializer):
    held = serializers.IntegerField(help_text="Free holdings.")
    available = serializers.IntegerField(help_text="What can still be offered.")


class CoverSerializer(fields.Serializer):
    member = serializers.CharField()
    cash = fields.MoneyField(source="cash_grosze")
    margin = fields.MoneyField(source="margin_grosze")
    limit = fields.MoneyField(source="limit_grosze")
    required = fields.MoneyField(source="required_grosze")  # type: ignore[assignment]
    dues = fields.MoneyField(source="dues_grosze", help_text="Fees and VAT owed. They do not count in cover.")
    rights = serializers.DictField(child=StockSerializer(), help_text="By instrument.")


class CoverFilterSerializer(fields.Serializer):
    account = fields.CodeField(required=False)


@endpoint("GET", "cover", roles=roles.MEMBERS, takes=CoverFilterSerializer, reply=CoverSerializer)
def get_cover(request: ApiRequest) -> queries.MemberCover:
    """The member's limit and required cover, and one account's units."""
    member = request.user.member_code
    if "account" in request.data:
        Reference().account(request.data["account"], of=member)
    return queries.member_cover(member, **request.data)


class CollateralSerializer(fields.Serializer):
    member = fields.CodeField()
    amount = fields.MoneyField(source="amount_grosze", help_text="Negative to withdraw.")
    note = fields.ReasonField(required=False, allow_blank=True)


@endpoint("POST", "collateral", roles=roles.CLEARING, takes=CollateralSerializer, reply=CoverSerializer, status=201)
def record_collateral(request: ApiRequest) -> queries.MemberCover:
    """Record a deposit or a withdrawal of cash."""
    return collateral.record_collateral(by=request.user, **request.data)


class FeePaymentSerializer(CollateralSerializer):
    amount = fields.MoneyField(source="amount_grosze", lowest=1)


@endpoint("POST", "fees/payments", roles=roles.CLEARING, takes=FeePaymentSerializer, reply=CoverSerializer, status=201)
def record_fee_payment(request: ApiRequest) -> queries.MemberCover:
    """Record that a member has paid fees and VAT."""
    return fees.record_fee_payment(by=request.user, **request.data)


class AllowanceTransferSerializer(fields.Serializer):
    account = fields.CodeField()
    instrument = fields.CodeField()
    quantity = fields.QuantityField(min_value=-MAX_QUANTITY, help_text="Negative to withdraw.")
    note = fields.ReasonField(required=False, allow_blank=True)


class AllowanceHoldingSerializer(AllowanceTransferSerializer):
    held = serializers.IntegerField()


@endpoint(
    "POST",
    "allowances",
    roles=roles.CLEARING,
    takes=AllowanceTransferSerializer,
    reply=AllowanceHoldingSerializer,
    status=201,
)
def record_allowances(request: ApiRequest) -> dict[str, Any]:
    """Record a deposit or a withdrawal of emission allowances."""
    return request.data | {"held": collateral.record_allowances(by=request.user, **request.data)}
