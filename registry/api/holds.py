"""Blocks, redemption and seizures."""

from django.db.models import QuerySet
from django.http import HttpResponseBase
from rest_framework import serializers

from exchange.members import roles
from exchange.web.api import Call, Download, endpoint, fields, listing
from registry import documents, models, queries
from registry.access import READERS
from registry.models.holds import DECISION_LENGTH
from registry.models.ledger import NUMBER_LENGTH
from registry.operations import blocks, seizures


class HeldRights(fields.Shape):
    id = serializers.IntegerField()
    certificate = serializers.CharField(source="certificate.number")
    instrument = serializers.CharField(source="certificate.instrument_id")
    quantity = serializers.IntegerField()
    made_at = fields.MomentField()
    closed_at = fields.MomentField(allow_null=True, help_text="When it was redeemed or released.")


class VerifiedBlock(HeldRights):
    status = fields.ChoiceField(models.Block.Status.values)
    holder = serializers.CharField(source="holder_name")
    holder_nip = fields.OptionalTextField()
    redeemed = serializers.IntegerField()
    decision = fields.OptionalTextField()


class Block(VerifiedBlock):
    account = serializers.CharField(source="account_id")
    verification_code = serializers.CharField(help_text="Whoever has it can verify the confirming document.")
    release_reason = fields.OptionalTextField()


class NewBlock(fields.Shape):
    certificate = fields.TextField(max_length=NUMBER_LENGTH)
    quantity = fields.QuantityField()
    account = fields.CodeField(required=False, allow_null=True)


class BlockFilter(fields.Shape):
    account = fields.CodeField(required=False)
    status = fields.ChoiceField(models.Block.Status.values, required=False)


class Redemption(fields.Shape):
    quantity = fields.QuantityField()
    decision = fields.TextField(max_length=DECISION_LENGTH, help_text="The reference of URE's decision.")


class RegisterRelease(fields.Shape):
    reason = fields.ReasonField(required=False)


@endpoint("POST", "blocks", roles=roles.MEMBERS, takes=NewBlock, reply=Block, status=201)
def block_rights(call: Call) -> models.Block:
    """Block rights of a certificate for redemption."""
    return blocks.block_rights(by=call.user, **call.data)


@listing("blocks", roles=READERS, takes=BlockFilter, reply=Block)
def list_blocks(call: Call) -> QuerySet[models.Block]:
    """A member's own blocks, or all of them for the staff."""
    return queries.blocks_seen_by(call.user).filter(**call.data)


@endpoint("GET", "blocks/<int:id>", roles=READERS, reply=Block)
def get_block(call: Call, id: int) -> models.Block:
    """One block."""
    return queries.block_seen_by(call.user, id)


@endpoint("GET", "blocks/<int:id>/document", roles=READERS, reply=Download)
def download_block_document(call: Call, id: int) -> HttpResponseBase:
    """The PDF that confirms a block, for URE."""
    return documents.block_confirmation(queries.block_seen_by(call.user, id))


@endpoint("POST", "blocks/<int:id>/redeem", roles=roles.REGISTRAR, takes=Redemption, reply=Block)
def redeem_block(call: Call, id: int) -> models.Block:
    """Redeem a block, whole or in part.

    The rest of it is free again.
    """
    return blocks.redeem_block(by=call.user, block_id=id, **call.data)


@endpoint("POST", "blocks/<int:id>/release", roles=roles.REGISTRAR, takes=RegisterRelease, reply=Block)
def release_block(call: Call, id: int) -> models.Block:
    """Release a block without redeeming any of it."""
    return blocks.release_block(by=call.user, block_id=id, **call.data)


@endpoint("GET", "verifications/<str:code>", roles=roles.ANYONE, reply=VerifiedBlock, tag="blocks")
def verify_block(call: Call, code: str) -> models.Block:
    """Verify a confirming document by its code, and see where the block stands now."""
    return queries.block_with_code(code)


class Seizure(HeldRights):
    status = fields.ChoiceField(models.Seizure.Status.values)
    account = serializers.CharField(source="account_id")
    reason = serializers.CharField()
    release_reason = fields.OptionalTextField()


class NewSeizure(fields.Shape):
    account = fields.CodeField()
    certificate = fields.TextField(max_length=NUMBER_LENGTH)
    quantity = fields.QuantityField()
    reason = fields.ReasonField()


class SeizureFilter(fields.Shape):
    account = fields.CodeField(required=False)
    status = fields.ChoiceField(models.Seizure.Status.values, required=False)


@endpoint("POST", "seizures", roles=roles.REGISTRAR, takes=NewSeizure, reply=Seizure, status=201)
def seize_rights(call: Call) -> models.Seizure:
    """Seize free rights on an authority's order.

    Sell orders that lose their cover are removed.
    """
    return seizures.seize_rights(by=call.user, **call.data)


@listing("seizures", roles=READERS, takes=SeizureFilter, reply=Seizure)
def list_seizures(call: Call) -> QuerySet[models.Seizure]:
    """The seizures on a member's accounts, or all of them for the staff."""
    return queries.seizures_seen_by(call.user).filter(**call.data)


@endpoint("POST", "seizures/<int:id>/release", roles=roles.REGISTRAR, takes=RegisterRelease, reply=Seizure)
def release_seizure(call: Call, id: int) -> models.Seizure:
    """Make seized rights free again."""
    return seizures.release_seizure(by=call.user, seizure_id=id, **call.data)
