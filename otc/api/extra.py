"""Requests for an extra deal that makes up a shortfall."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members import roles
from exchange.web.api import Call, Rows, endpoint, fields, listing
from otc import queries
from otc.access import EXTRA_DEAL_READERS
from otc.api.deals import OtcDeal, as_seen
from otc.models import NAMED_AS_LENGTH, ExtraDeal
from otc.operations import extra

TAG = "otc-deals"


class NewExtraDealRequest(fields.Shape):
    instrument = fields.CodeField()
    quantity = fields.QuantityField()
    price = fields.PriceField(source="price_grosze")
    seller = fields.TextField(max_length=NAMED_AS_LENGTH, help_text="Its OTC code. The staff get the member code.")
    day = fields.DayField()
    account = fields.CodeField(required=False, allow_null=True)


class ExtraDealRequest(NewExtraDealRequest):
    id = serializers.IntegerField()
    status = fields.ChoiceField(ExtraDeal.Status.values)
    member = serializers.CharField(source="buyer_id")
    missing = serializers.IntegerField(help_text="The shortfall at the time of the request.")
    requested_at = fields.MomentField()
    answered_at = fields.MomentField(allow_null=True)
    clearing_reason = fields.OptionalTextField()
    decided_at = fields.MomentField(allow_null=True)
    board_reason = fields.OptionalTextField()


class ExtraDealFilter(fields.Shape):
    status = fields.ChoiceField(ExtraDeal.Status.values, required=False)


class ExtraDealAnswer(fields.Shape):
    agree = fields.BooleanField()
    reason = fields.ReasonField(required=False, help_text="Needed to decline.")


class ExtraDealDecision(fields.Shape):
    allow = fields.BooleanField()
    reason = fields.ReasonField(required=False, help_text="Needed to decline.")


def _seen(call: Call, request: ExtraDeal) -> dict[str, Any]:
    seller = request.named_as if call.user.member_id else request.seller_id
    return vars(request) | {"instrument": request.instrument_id, "account": request.account_id, "seller": seller}


@endpoint(
    "POST",
    "otc-extra-deals",
    roles=roles.BROKERS,
    takes=NewExtraDealRequest,
    reply=ExtraDealRequest,
    status=201,
    tag=TAG,
)
def request_extra_deal(call: Call) -> dict[str, Any]:
    """Ask for one cleared deal outside the OTC days, to buy the rights that an account lacks."""
    return _seen(call, extra.request_extra_deal(by=call.user, **call.data))


@listing("otc-extra-deals", roles=EXTRA_DEAL_READERS, takes=ExtraDealFilter, reply=ExtraDealRequest, tag=TAG)
def list_extra_deals(call: Call) -> Rows:
    """A member's own requests, or all of them for the staff."""
    requests: QuerySet[ExtraDeal] = queries.extra_deals_seen_by(call.user).filter(**call.data)
    return Rows(requests, lambda request: _seen(call, request))


@endpoint("GET", "otc-extra-deals/<int:id>", roles=EXTRA_DEAL_READERS, reply=ExtraDealRequest, tag=TAG)
def get_extra_deal(call: Call, id: int) -> dict[str, Any]:
    """One request."""
    return _seen(call, queries.extra_deal_seen_by(call.user, id))


@endpoint(
    "POST",
    "otc-extra-deals/<int:id>/answer",
    roles=roles.CLEARING,
    takes=ExtraDealAnswer,
    reply=ExtraDealRequest,
    tag=TAG,
)
def answer_extra_deal(call: Call, id: int) -> dict[str, Any]:
    """Agree to a request, or decline it."""
    return _seen(call, extra.answer_extra_deal(by=call.user, extra_id=id, **call.data))


@endpoint(
    "POST",
    "otc-extra-deals/<int:id>/decide",
    roles=roles.BOARD,
    takes=ExtraDealDecision,
    reply=ExtraDealRequest,
    tag=TAG,
)
def decide_extra_deal(call: Call, id: int) -> dict[str, Any]:
    """Allow a deal that the clearing house has agreed to, or decline it."""
    return _seen(call, extra.decide_extra_deal(by=call.user, extra_id=id, **call.data))


@endpoint("POST", "otc-extra-deals/<int:id>/withdraw", roles=roles.BROKERS, reply=ExtraDealRequest, tag=TAG)
def withdraw_extra_deal(call: Call, id: int) -> dict[str, Any]:
    """Withdraw your request."""
    return _seen(call, extra.withdraw_extra_deal(by=call.user, extra_id=id))


@endpoint("POST", "otc-extra-deals/<int:id>/propose", roles=roles.BROKERS, reply=OtcDeal, status=201, tag=TAG)
def propose_extra_deal(call: Call, id: int) -> dict[str, Any]:
    """Propose the allowed deal, on its day.

    The seller confirms it like any other deal.
    """
    return as_seen(call, extra.propose_extra_deal(by=call.user, extra_id=id))
