"""The exchange's own cancellations."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members import roles
from exchange.supervision import models
from exchange.supervision.operations import annulments as operations
from exchange.supervision.queries import annulments as queries
from exchange.supervision.queries.cancellations import MAX_TRADES
from exchange.trading.api.trades import TradeSerializer
from exchange.trading.models import Trade as StoredTrade
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint

_READERS = roles.OVERSIGHT | roles.CLEARING


class NewAnnulmentSerializer(fields.Serializer):
    instrument = fields.CodeField(required=False, help_text="A series. Without it, the whole RTPM session.")
    since = fields.MomentField(required=False, help_text="With a series: the start of the period.")
    until = fields.MomentField(required=False, help_text="The end of the period, which is excluded. By default, now.")
    reason = fields.ReasonField(help_text="It is made public.")
    remove_orders = fields.BooleanField(help_text="Whether resting orders and waiting stops are removed.")
    take_new_orders = fields.BooleanField(help_text="If not, trading is suspended.")
    resume_at = fields.MomentField(required=False, help_text="By default, the close of this session or the next.")


class BandMalfunctionSerializer(fields.Serializer):
    trades = fields.ListField(child=fields.IdField(), max_length=MAX_TRADES, allow_empty=False)
    reason = fields.ReasonField(help_text="It is made public.")


class AnnulmentSerializer(fields.Serializer):
    id = serializers.IntegerField()
    kind = fields.ChoiceField(models.Annulment.Kind.values)
    at = fields.MomentField()
    instrument = serializers.CharField(source="instrument_id", allow_null=True)
    since = fields.MomentField(allow_null=True)
    until = fields.MomentField(allow_null=True)
    reason = serializers.CharField()
    trades = serializers.IntegerField(source="trade_count")
    removed_orders = serializers.IntegerField()
    suspension = serializers.IntegerField(source="suspension_id", allow_null=True)


@list_endpoint("annulments", roles=_READERS, reply=AnnulmentSerializer)
def list_annulments(request: ApiRequest) -> QuerySet[models.Annulment]:
    """Annulments, and cancellations after a malfunction of the bands."""
    return queries.annulments()


@list_endpoint("annulments/<int:id>/trades", roles=_READERS, reply=TradeSerializer)
def list_annulled_trades(request: ApiRequest, id: int) -> QuerySet[StoredTrade]:
    """The trades that one decision cancelled."""
    return queries.annulled_trades(queries.annulment(id))


@endpoint("POST", "annulments", roles=roles.BOARD, takes=NewAnnulmentSerializer, reply=AnnulmentSerializer, status=201)
def annul_trades(request: ApiRequest) -> models.Annulment:
    """Annul the RTPM session, or a series' trades in a period.

    Until 30 minutes after the close, or after the series' last trade.
    """
    return operations.annul(by=request.user, **request.data)


@endpoint(
    "POST",
    "annulments/band-malfunction",
    roles=roles.BOARD,
    takes=BandMalfunctionSerializer,
    reply=AnnulmentSerializer,
    status=201,
)
def cancel_after_malfunction(request: ApiRequest) -> models.Annulment:
    """Cancel RIF or RTPM trades made while the price bands malfunctioned, before the clearing run."""
    return operations.cancel_after_malfunction(by=request.user, **request.data)
