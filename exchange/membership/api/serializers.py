"""Serializers that several of membership's endpoints share."""

from exchange.membership.identifiers import EMAIL_LENGTH, TYPED_LENGTH
from exchange.web.api import fields


class MembershipReasonSerializer(fields.Serializer):
    reason = fields.ReasonField()


class StaffReasonSerializer(fields.Serializer):
    reason = fields.ReasonField(required=False, allow_blank=True, help_text="Staff must give one.")


class FirmDetailsSerializer(fields.Serializer):
    name = fields.TextField(max_length=200)
    nip = fields.TextField(max_length=TYPED_LENGTH, required=False, allow_blank=True)
    lei = fields.TextField(max_length=TYPED_LENGTH, required=False, allow_blank=True)
    address = fields.TextField(max_length=300, required=False, allow_blank=True)
    contact_email = fields.TextField(max_length=EMAIL_LENGTH, required=False, allow_blank=True)
    brokerage_house = fields.BooleanField(required=False)
    own_software = fields.BooleanField(required=False)
