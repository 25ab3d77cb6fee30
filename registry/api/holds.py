"""Blocks, redemption and seizures."""

from django.db.models import QuerySet
from django.http import HttpResponseBase
from rest_framework import serializers

from exchange.members import roles
from exchange.web.api import ApiRequest, Download, endpoint, fields, list_endpoint
from registry import documents, models, queries
from registry.access import READERS
from registry.models.holds import DECISION_LENGTH
from registry.models.ledger import NUMBER_LENGTH
from registry.operations import blocks, seizures


class HeldRightsSerializer(fields.Serializer):
    id = serializers.IntegerField()
    certificate = serializers.CharField(source="certificate.number")
    instrument = serializers.CharField(source="certificate.instrument_id")
    quantity = serializers.IntegerField()
    made_at = fields.MomentField()
    closed_at = fields.MomentField(allow_null=True, help_text="When it was redeemed or released.")


class VerifiedBlockSerializer(HeldRightsSerializer):
    status = fields.ChoiceField(models.Block.Status.values)
    holder = serializers.CharField(source="holder_name")
    holder_nip = fields.OptionalTextField()
    redeemed = serializers.IntegerField()
    decision = fields.OptionalTextField()


class BlockSerializer(VerifiedBlockSerializer):
    account = serializers.CharField(source="account_id")
    verification_code = serializers.CharField(help_text="Whoever has it can verify the confirming document.")
    release_reason = fields.OptionalTextField()


class NewBlockSerializer(fields.Serializer):
    certificate = fields.TextField(max_length=NUMBER_LENGTH)
    quantity = fields.QuantityField()
    account = fields.CodeField(required=False, allow_null=True)


class BlockFilterSerializer(fields.Serializer):
    account = fields.CodeField(required=False)
    status = fields.ChoiceField(models.Block.Status.values, required=False)


class RedemptionSerializer(fields.Serializer):
    quantity = fields.QuantityField()
    decision = fields.TextField(max_length=DECISION_LENGTH, help_text="The reference of URE's decision.")


class RegisterReleaseSerializer(fields.Serializer):
    reason = fields.ReasonField(required=False)


@endpoint("POST", "blocks", roles=roles.MEMBERS, takes=NewBlockSerializer, reply=BlockSerializer, status=201)
def block_rights(request: ApiRequest) -> models.Block:
    """Block rights of a certificate for redemption."""
    return blocks.block_rights(by=request.user, **request.data)


@list_endpoint("blocks", roles=READERS, takes=BlockFilterSerializer, reply=BlockSerializer)
def list_blocks(request: ApiRequest) -> QuerySet[models.Block]:
    """A member's own blocks, or all of them for the staff."""
    return queries.blocks_seen_by(request.user).filter(**request.data)


@endpoint("GET", "blocks/<int:id>", roles=READERS, reply=BlockSerializer)
def get_block(request: ApiRequest, id: int) -> models.Block:
    """One block."""
    return queries.block_seen_by(request.user, id)


@endpoint("GET", "blocks/<int:id>/document", roles=READERS, reply=Download)
def download_block_document(request: ApiRequest, id: int) -> HttpResponseBase:
    """The PDF that confirms a block, for URE."""
    return documents.block_confirmation(queries.block_seen_by(request.user, id))


@endpoint("POST", "blocks/<int:id>/redeem", roles=roles.REGISTRAR, takes=RedemptionSerializer, reply=BlockSerializer)
def redeem_block(request: ApiRequest, id: int) -> models.Block:
    """Redeem a block, whole or in part.

    The rest of it is free again.
    """
    return blocks.redeem_block(by=request.user, block_id=id, **request.data)


@endpoint(
    "POST", "blocks/<int:id>/release", roles=roles.REGISTRAR, takes=RegisterReleaseSerializer, reply=BlockSerializer
)
def release_block(request: ApiRequest, id: int) -> models.Block:
    """Release a block without redeeming any of it."""
    return blocks.release_block(by=request.user, block_id=id, **request.data)


@endpoint("GET", "verifications/<str:code>", roles=roles.ANYONE, reply=VerifiedBlockSerializer, tag="blocks")
def verify_block(request: ApiRequest, code: str) -> models.Block:
    """Verify a confirming document by its code, and see where the block stands now."""
    return queries.block_with_code(code)


class SeizureSerializer(HeldRightsSerializer):
    status = fields.ChoiceField(models.Seizure.Status.values)
    account = serializers.CharField(source="account_id")
    reason = serializers.CharField()
    release_reason = fields.OptionalTextField()


class NewSeizureSerializer(fields.Serializer):
    account = fields.CodeField()
    certificate = fields.TextField(max_length=NUMBER_LENGTH)
    quantity = fields.QuantityField()
    reason = fields.ReasonField()


class SeizureFilterSerializer(fields.Serializer):
    account = fields.CodeField(required=False)
    status = fields.ChoiceField(models.Seizure.Status.values, required=False)


@endpoint("POST", "seizures", roles=roles.REGISTRAR, takes=NewSeizureSerializer, reply=SeizureSerializer, status=201)
def seize_rights(request: ApiRequest) -> models.Seizure:
    """Seize free rights on an authority's order.

    Sell orders that lose their cover are removed.
    """
    return seizures.seize_rights(by=request.user, **request.data)


@list_endpoint("seizures", roles=READERS, takes=SeizureFilterSerializer, reply=SeizureSerializer)
def list_seizures(request: ApiRequest) -> QuerySet[models.Seizure]:
    """The seizures on a member's accounts, or all of them for the staff."""
    return queries.seizures_seen_by(request.user).filter(**request.data)


@endpoint(
    "POST", "seizures/<int:id>/release", roles=roles.REGISTRAR, takes=RegisterReleaseSerializer, reply=SeizureSerializer
)
def release_seizure(request: ApiRequest, id: int) -> models.Seizure:
    """Make seized rights free again."""
    return seizures.release_seizure(by=request.user, seizure_id=id, **request.data)
