"""Certificates and holdings."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members import roles
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint
from registry import models, queries
from registry.access import STAFF
from registry.models.ledger import NUMBER_LENGTH
from registry.operations import certificates


class NewCertificateSerializer(fields.Serializer):
    number = fields.TextField(max_length=NUMBER_LENGTH)
    account = fields.CodeField()
    quantity = fields.QuantityField()
    issued_on = fields.DayField()
    kind = fields.ChoiceField(models.Certificate.Kind.values)
    source = fields.ChoiceField(models.Certificate.Source.values, required=False, allow_blank=True)  # type: ignore[assignment]
    production_start = fields.DayField(required=False, allow_null=True)
    production_end = fields.DayField(required=False, allow_null=True)
    article = fields.ChoiceField(models.Certificate.ARTICLES, required=False, allow_null=True)


class CertificateSerializer(NewCertificateSerializer):
    id = serializers.IntegerField()
    account = fields.CodeField(source="account_id")
    instrument = serializers.CharField(source="instrument_id")
    recorded_at = fields.MomentField()


@endpoint(
    "POST",
    "certificates",
    roles=roles.REGISTRAR,
    takes=NewCertificateSerializer,
    reply=CertificateSerializer,
    status=201,
)
def record_certificate(request: ApiRequest) -> models.Certificate:
    """Record a certificate on an account.

    A renewable one has `source` and the production period; an efficiency one has `article`.
    """
    return certificates.record_certificate(by=request.user, **request.data)


class CertificateFilterSerializer(fields.Serializer):
    number = fields.TextField(max_length=NUMBER_LENGTH, required=False)
    instrument = fields.CodeField(required=False)
    account = fields.CodeField(required=False, help_text="On which it was first recorded.")


@list_endpoint("certificates", roles=STAFF, takes=CertificateFilterSerializer, reply=CertificateSerializer)
def list_certificates(request: ApiRequest) -> QuerySet[models.Certificate]:
    """Every recorded certificate."""
    return queries.certificates().filter(**request.data)


class CertificateStateSerializer(CertificateSerializer):
    free = serializers.IntegerField()
    blocked = serializers.IntegerField()
    redeemed = serializers.IntegerField()


@endpoint("GET", "certificates/<int:id>", roles=STAFF, reply=CertificateStateSerializer)
def get_certificate(request: ApiRequest, id: int) -> dict[str, object]:
    """A certificate, with how much of it is free, blocked and redeemed."""
    certificate = queries.certificate_with_id(id)
    return {**vars(certificate), **queries.whereabouts(certificate)}


class HoldingSerializer(fields.Serializer):
    account = serializers.CharField(source="account_id")
    instrument = serializers.CharField(source="certificate.instrument_id")
    certificate = serializers.CharField(source="certificate.number")
    free = serializers.IntegerField()
    blocked = serializers.IntegerField()


@list_endpoint("holdings", roles=roles.MEMBERS, reply=HoldingSerializer)
def list_holdings(request: ApiRequest) -> QuerySet[models.Holding]:
    """The member's rights, by account and certificate.

    They include those that a brokerage house keeps for it.
    """
    return queries.holdings_of(request.user.member_code)


@list_endpoint("certificates/<int:id>/holdings", roles=STAFF, reply=HoldingSerializer)
def list_certificate_holdings(request: ApiRequest, id: int) -> QuerySet[models.Holding]:
    """Who holds a certificate's rights now."""
    return queries.holdings_in(queries.certificate_with_id(id))
