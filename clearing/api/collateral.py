"""Collateral, cover, and what the clearing house records."""

from typing import Any

from rest_framework import serializers

from clearing import queries
from clearing.operations import collateral, fees
from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.rules.units import MAX_QUANTITY
from exchange.web.api import Call, endpoint, fields


class Stock(fields.Shape):
    held = serializers.IntegerField(help_text="Free holdings.")
    available = serializers.IntegerField(help_text="What can still be offered.")


class Cover(fields.Shape):
    member = serializers.CharField()
    cash = fields.MoneyField(source="cash_grosze")
    margin = fields.MoneyField(source="margin_grosze")
    limit = fields.MoneyField(source="limit_grosze")
    required = fields.MoneyField(source="required_grosze")  # type: ignore[assignment]
    dues = fields.MoneyField(source="dues_grosze", help_text="Fees and VAT owed. They do not count in cover.")
    rights = serializers.DictField(child=Stock(), help_text="By instrument.")


class CoverFilter(fields.Shape):
    account = fields.CodeField(required=False)


@endpoint("GET", "cover", roles=roles.MEMBERS, takes=CoverFilter, reply=Cover)
def get_cover(call: Call) -> queries.Standing:
    """The member's limit and required cover, and one account's units."""
    member = call.user.member_code
    if "account" in call.data:
        Reference().account(call.data["account"], of=member)
    return queries.standing(member, **call.data)


class Collateral(fields.Shape):
    member = fields.CodeField()
    amount = fields.MoneyField(source="amount_grosze", help_text="Negative to withdraw.")
    note = fields.ReasonField(required=False, allow_blank=True)


@endpoint("POST", "collateral", roles=roles.CLEARING, takes=Collateral, reply=Cover, status=201)
def record_collateral(call: Call) -> queries.Standing:
    """Record a deposit or a withdrawal of cash."""
    return collateral.record_collateral(by=call.user, **call.data)


class FeePayment(Collateral):
    amount = fields.MoneyField(source="amount_grosze", lowest=1)


@endpoint("POST", "fees/payments", roles=roles.CLEARING, takes=FeePayment, reply=Cover, status=201)
def record_fee_payment(call: Call) -> queries.Standing:
    """Record that a member has paid fees and VAT."""
    return fees.record_fee_payment(by=call.user, **call.data)


class AllowanceTransfer(fields.Shape):
    account = fields.CodeField()
    instrument = fields.CodeField()
    quantity = fields.QuantityField(min_value=-MAX_QUANTITY, help_text="Negative to withdraw.")
    note = fields.ReasonField(required=False, allow_blank=True)


class AllowanceHolding(AllowanceTransfer):
    held = serializers.IntegerField()


@endpoint("POST", "allowances", roles=roles.CLEARING, takes=AllowanceTransfer, reply=AllowanceHolding, status=201)
def record_allowances(call: Call) -> dict[str, Any]:
    """Record a deposit or a withdrawal of emission allowances."""
    return call.data | {"held": collateral.record_allowances(by=call.user, **call.data)}
