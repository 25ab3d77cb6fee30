"""Requests for an extra deal that makes up a shortfall."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members import roles
from exchange.web.api import ApiRequest, Rows, endpoint, fields, list_endpoint
from otc import queries
from otc.access import EXTRA_DEAL_READERS
from otc.api.deals import OtcDealSerializer, deal_reply
from otc.models import NAMED_AS_LENGTH, ExtraDeal
from otc.operations import extra

TAG = "otc-deals"


class NewExtraDealRequestSerializer(fields.Serializer):
    instrument = fields.CodeField()
    quantity = fields.QuantityField()
    price = fields.PriceField(source="price_grosze")
    seller = fields.TextField(max_length=NAMED_AS_LENGTH, help_text="Its OTC code. The staff get the member code.")
    day = fields.DayField()
    account = fields.CodeField(required=False, allow_null=True)


class ExtraDealRequestSerializer(NewExtraDealRequestSerializer):
    id = serializers.IntegerField()
    status = fields.ChoiceField(ExtraDeal.Status.values)
    member = serializers.CharField(source="buyer_id")
    missing = serializers.IntegerField(help_text="The shortfall at the time of the request.")
    requested_at = fields.MomentField()
    answered_at = fields.MomentField(allow_null=True)
    clearing_reason = fields.OptionalTextField()
    decided_at = fields.MomentField(allow_null=True)
    board_reason = fields.OptionalTextField()


class ExtraDealFilterSerializer(fields.Serializer):
    status = fields.ChoiceField(ExtraDeal.Status.values, required=False)


class ExtraDealAnswerSerializer(fields.Serializer):
    agree = fields.BooleanField()
    reason = fields.ReasonField(required=False, help_text="Needed to decline.")


class ExtraDealDecisionSerializer(fields.Serializer):
    allow = fields.BooleanField()
    reason = fields.ReasonField(required=False, help_text="Needed to decline.")


def _extra_deal_reply(request: ApiRequest, extra_deal: ExtraDeal) -> dict[str, Any]:
    seller = extra_deal.named_as if request.user.member_id else extra_deal.seller_id
    return vars(extra_deal) | {
        "instrument": extra_deal.instrument_id,
        "account": extra_deal.account_id,
        "seller": seller,
    }


@endpoint(
    "POST",
    "otc-extra-deals",
    roles=roles.BROKERS,
    takes=NewExtraDealRequestSerializer,
    reply=ExtraDealRequestSerializer,
    status=201,
    tag=TAG,
)
def request_extra_deal(request: ApiRequest) -> dict[str, Any]:
    """Ask for one cleared deal outside the OTC days, to buy the rights that an account lacks."""
    return _extra_deal_reply(request, extra.request_extra_deal(by=request.user, **request.data))


@list_endpoint(
    "otc-extra-deals",
    roles=EXTRA_DEAL_READERS,
    takes=ExtraDealFilterSerializer,
    reply=ExtraDealRequestSerializer,
    tag=TAG,
)
def list_extra_deals(request: ApiRequest) -> Rows:
    """A member's own requests, or all of them for the staff."""
    requests: QuerySet[ExtraDeal] = queries.extra_deals_seen_by(request.user).filter(**request.data)
    return Rows(requests, lambda extra_deal: _extra_deal_reply(request, extra_deal))


@endpoint("GET", "otc-extra-deals/<int:id>", roles=EXTRA_DEAL_READERS, reply=ExtraDealRequestSerializer, tag=TAG)
def get_extra_deal(request: ApiRequest, id: int) -> dict[str, Any]:
    """One request."""
    return _extra_deal_reply(request, queries.extra_deal_seen_by(request.user, id))


@endpoint(
    "POST",
    "otc-extra-deals/<int:id>/answer",
    roles=roles.CLEARING,
    takes=ExtraDealAnswerSerializer,
    reply=ExtraDealRequestSerializer,
    tag=TAG,
)
def answer_extra_deal(request: ApiRequest, id: int) -> dict[str, Any]:
    """Agree to a request, or decline it."""
    return _extra_deal_reply(request, extra.answer_extra_deal(by=request.user, extra_id=id, **request.data))


@endpoint(
    "POST",
    "otc-extra-deals/<int:id>/decide",
    roles=roles.BOARD,
    takes=ExtraDealDecisionSerializer,
    reply=ExtraDealRequestSerializer,
    tag=TAG,
)
def decide_extra_deal(request: ApiRequest, id: int) -> dict[str, Any]:
    """Allow a deal that the clearing house has agreed to, or decline it."""
    return _extra_deal_reply(request, extra.decide_extra_deal(by=request.user, extra_id=id, **request.data))


@endpoint("POST", "otc-extra-deals/<int:id>/withdraw", roles=roles.BROKERS, reply=ExtraDealRequestSerializer, tag=TAG)
def withdraw_extra_deal(request: ApiRequest, id: int) -> dict[str, Any]:
    """Withdraw your request."""
    return _extra_deal_reply(request, extra.withdraw_extra_deal(by=request.user, extra_id=id))


@endpoint("POST", "otc-extra-deals/<int:id>/propose", roles=roles.BROKERS, reply=OtcDealSerializer, status=201, tag=TAG)
def propose_extra_deal(request: ApiRequest, id: int) -> dict[str, Any]:
    """Propose the allowed deal, on its day.

    The seller confirms it like any other deal.
    """
    return deal_reply(request, extra.propose_extra_deal(by=request.user, extra_id=id))
