"""Auctions' curves and draws."""

from datetime import date

from rest_framework import serializers

from exchange.members.roles import ANYONE
from exchange.publication.queries import auctions
from exchange.web.api import ApiRequest, fields, list_endpoint


class CurvePointSerializer(fields.Serializer):
    price = fields.PriceField(source="price_grosze")
    quantity = serializers.IntegerField()
    total = serializers.IntegerField(help_text="At this price or a better one.")


class DrawProofSerializer(fields.Serializer):
    commitment = serializers.CharField(help_text="The seed's SHA-256. The rest is null until the day's last close.")
    seed = serializers.CharField(allow_null=True)
    text = serializers.CharField(allow_null=True, help_text="What was hashed.")
    digest = serializers.CharField(allow_null=True)
    last_byte = serializers.IntegerField(allow_null=True)
    picks = serializers.CharField(allow_null=True, help_text="`lower` for an even last byte, `higher` for an odd one.")
    command = serializers.CharField(allow_null=True, help_text="For a shell. Prints the commitment and the digest.")


class PublicAuctionSerializer(fields.Serializer):
    instrument = serializers.CharField(source="record.instrument_id")
    number = serializers.IntegerField(source="record.number")
    kind = serializers.CharField(source="record.kind", help_text="`auction` or `balancing`.")
    at = fields.MomentField(source="record.at")
    price = fields.PriceField(source="record.price_grosze", allow_null=True)
    low = fields.PriceField(source="record.low_grosze", allow_null=True)
    high = fields.PriceField(source="record.high_grosze", allow_null=True)
    volume = serializers.IntegerField(source="record.volume")
    demand = CurvePointSerializer(many=True)
    supply = CurvePointSerializer(many=True)
    draw = DrawProofSerializer(allow_null=True, help_text="Where a draw chose between `low` and `high`.")


@list_endpoint("results/<str:day>/auctions", roles=ANYONE, reply=PublicAuctionSerializer)
def list_auctions(request: ApiRequest, day: date) -> list[auctions.Auction]:
    """A day's auctions and balancings, each from the close of its session."""
    return auctions.auctions_of(day)
