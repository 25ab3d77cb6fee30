"""Deals, and the day's totals."""

from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from rest_framework import serializers

from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.publication.models import Result
from exchange.rules.markets import OTC
from exchange.rules.orders import Side
from exchange.rules.units import MAX_ID
from exchange.sequencer import clock
from exchange.web.api import ApiRequest, Download, Rows, endpoint, fields, list_endpoint
from otc import documents, queries, rules
from otc.access import DEAL_READERS
from otc.models import NAMED_AS_LENGTH, Deal
from otc.operations import deals


class OtcTermsSerializer(fields.Serializer):
    instrument = fields.CodeField()
    side = fields.ChoiceField(Side, help_text="The proposer's.")
    quantity = fields.QuantityField()
    price = fields.PriceField(source="price_grosze")
    cleared = fields.BooleanField()
    counterparty = fields.TextField(
        max_length=NAMED_AS_LENGTH, help_text="An OTC code in a cleared deal, a member code in an uncleared one."
    )
    account = fields.CodeField(required=False, allow_null=True, help_text="The caller's own side.")


class OtcDealSerializer(OtcTermsSerializer):
    id = serializers.IntegerField()
    version = serializers.IntegerField()
    status = fields.ChoiceField(Deal.Status.values)
    reason = fields.OptionalTextField(help_text="Why it was dropped.")
    counterparty = fields.TextField(
        max_length=NAMED_AS_LENGTH, help_text="As the proposer named it. The staff get the member code."
    )
    day = fields.DayField()
    value = fields.MoneyField(source="value_grosze")
    proposer = serializers.CharField()
    buyer = serializers.CharField(allow_null=True, help_text="Null while only its OTC code is known to the caller.")
    seller = serializers.CharField(allow_null=True, help_text="Likewise.")
    proposed_at = fields.MomentField()
    confirmed_at = fields.MomentField(allow_null=True)
    closed_at = fields.MomentField(allow_null=True)
    deadline = fields.MomentField(allow_null=True, help_text="When an open deal will be accepted or dropped.")
    withdrawal_asked_by = serializers.CharField(source="withdrawal_asked_by_id", allow_null=True)
    trade = serializers.IntegerField(source="trade_id", allow_null=True)
    extra_deal = serializers.IntegerField(source="extra_id", allow_null=True)


def deal_reply(request: ApiRequest, deal: Deal, reference: Reference | None = None) -> dict[str, Any]:
    member = request.user.member_id
    hidden = deal.counterparty if deal.hides_counterparty_from(member) else None
    return vars(deal) | {
        "instrument": deal.instrument_id,
        "counterparty": deal.named_as if member else deal.counterparty,
        "account": deal.account_of(member) if member else None,
        "value_grosze": deal.value_grosze,
        "proposer": deal.proposer,
        "buyer": None if deal.buyer_id == hidden else deal.buyer_id,
        "seller": None if deal.seller_id == hidden else deal.seller_id,
        "deadline": rules.deadline_of((reference or Reference()).calendar, deal) if deal.is_open else None,
    }


class OtcDealFilterSerializer(fields.Serializer):
    instrument = fields.CodeField(required=False)
    day = fields.DayField(required=False)
    status = fields.ChoiceField(Deal.Status.values, required=False)


class OtcChangeSerializer(fields.Serializer):
    quantity = fields.QuantityField(required=False)
    price = fields.PriceField(source="price_grosze", required=False)


class OtcConfirmationSerializer(fields.Serializer):
    version = fields.IntegerField(min_value=0, max_value=MAX_ID)
    account = fields.CodeField(required=False, allow_null=True)


@endpoint("POST", "otc-deals", roles=roles.BROKERS, takes=OtcTermsSerializer, reply=OtcDealSerializer, status=201)
def propose_otc_deal(request: ApiRequest) -> dict[str, Any]:
    """Propose a deal to another member."""
    return deal_reply(request, deals.propose_deal(by=request.user, **request.data))


@list_endpoint("otc-deals", roles=DEAL_READERS, takes=OtcDealFilterSerializer, reply=OtcDealSerializer)
def list_otc_deals(request: ApiRequest) -> Rows:
    """The deals that a member is party to, or all of them for the staff."""
    return Rows(
        queries.deals_of(request.user.member_id).filter(**request.data),
        partial(deal_reply, request, reference=Reference()),
    )


@endpoint("GET", "otc-deals/<int:id>", roles=roles.BROKERS, reply=OtcDealSerializer)
def get_otc_deal(request: ApiRequest, id: int) -> dict[str, Any]:
    """One deal, for its parties."""
    return deal_reply(request, queries.deal_of(request.user.member_code, id))


@endpoint("PATCH", "otc-deals/<int:id>", roles=roles.BROKERS, takes=OtcChangeSerializer, reply=OtcDealSerializer)
def change_otc_deal(request: ApiRequest, id: int) -> dict[str, Any]:
    """Change a proposal.

    That makes a new version. Only a reduction of the quantity keeps the deal's time.
    """
    return deal_reply(request, deals.change_deal(by=request.user, deal_id=id, **request.data))


@endpoint(
    "POST", "otc-deals/<int:id>/confirm", roles=roles.BROKERS, takes=OtcConfirmationSerializer, reply=OtcDealSerializer
)
def confirm_otc_deal(request: ApiRequest, id: int) -> dict[str, Any]:
    """Confirm the version that you saw."""
    return deal_reply(request, deals.confirm_deal(by=request.user, deal_id=id, **request.data))


@endpoint("POST", "otc-deals/<int:id>/reject", roles=roles.BROKERS, reply=OtcDealSerializer)
def reject_otc_deal(request: ApiRequest, id: int) -> dict[str, Any]:
    """Reject a proposal."""
    return deal_reply(request, deals.reject_deal(by=request.user, deal_id=id))


@endpoint("POST", "otc-deals/<int:id>/withdraw", roles=roles.BROKERS, reply=OtcDealSerializer)
def withdraw_otc_deal(request: ApiRequest, id: int) -> dict[str, Any]:
    """Withdraw your proposal, or a confirmed deal.

    A confirmed uncleared deal in efficiency rights stays `confirmed` until both parties have asked.
    """
    return deal_reply(request, deals.withdraw_deal(by=request.user, deal_id=id))


@endpoint("GET", "otc-deals/<int:id>/confirmation", roles=roles.BROKERS, reply=Download)
def download_otc_confirmation(request: ApiRequest, id: int) -> HttpResponseBase:
    """The confirmation of an accepted deal, as a PDF."""
    return documents.confirmation(queries.deal_of(request.user.member_code, id), request.user.member_code)


class OtcDeskSerializer(fields.Serializer):
    otc_code = serializers.CharField(help_text="The member's own, to hand to its counterparties.")
    opens = fields.MomentField(help_text="Of the entry hours under way, or else the next ones.")
    closes = fields.MomentField()
    awaiting = serializers.ListField(child=serializers.IntegerField(), help_text="Deals that wait for your answer.")
    uncovered = serializers.ListField(
        child=serializers.IntegerField(), help_text="Confirmed deals that your side would fail now."
    )


@endpoint("GET", "otc-desk", roles=roles.BROKERS, reply=OtcDeskSerializer, tag="otc-deals")
def get_otc_desk(request: ApiRequest) -> dict[str, Any]:
    """The member's OTC code, the entry hours, and the deals that need its attention."""
    member = request.user.member_code
    hours = Reference().calendar.next_session(OTC, clock.now())
    return {
        "otc_code": queries.otc_code_of(member),
        "opens": hours.opens,
        "closes": hours.closes,
        "awaiting": queries.awaiting_ids(member),
        "uncovered": list(queries.uncovered(member)),
    }


class OtcTotalSerializer(fields.Serializer):
    day = fields.DayField()
    instrument = serializers.CharField(source="instrument_id")
    index = fields.PriceField(source="index_grosze", allow_null=True)
    min_price = fields.PriceField(source="min_price_grosze", allow_null=True)
    max_price = fields.PriceField(source="max_price_grosze", allow_null=True)
    volume = serializers.IntegerField()
    value = fields.MoneyField(source="value_grosze")
    cleared_trades = serializers.IntegerField()
    uncleared_trades = serializers.IntegerField()
    published_at = fields.MomentField(allow_null=True, help_text="Null until the public sees it too.")


class OtcTotalFilterSerializer(fields.Serializer):
    day = fields.DayField(required=False)
    instrument = fields.CodeField(required=False)


@list_endpoint(
    "otc-totals", roles=roles.SIGNED_IN, takes=OtcTotalFilterSerializer, reply=OtcTotalSerializer, tag="otc-deals"
)
def list_otc_totals(request: ApiRequest) -> QuerySet[Result]:
    """OTC totals by day and instrument.

    Members see a day's totals from 14:00, before they are public.
    """
    return queries.totals(clock.now()).filter(**request.data)
