"""Blocking rights for redemption, and the registrar's decision."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.forms import ChoiceField
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.members import language, roles
from exchange.rules.refusal import Phrase
from exchange.rules.units import Quantity, Unit
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page, url
from exchange.web.tables import DetailPage, ListPage
from registry import documents, labels, queries
from registry.access import READERS
from registry.models import Block
from registry.models.holds import DECISION_LENGTH
from registry.operations import blocks
from registry.views.filters import LOOKUPS, RightsFilter
from registry.views.holds import OnHolding, ReleaseForm, RightsForm


def block_url(block: Block) -> str:
    return url("block", block.id)


WAITING_COLUMNS = [
    columns.code(_("No."), "id", link=block_url),
    columns.instant(_("Time of blocking"), "made_at", wide=True),
    columns.text(_("Holder"), "holder_name", key="holder"),
    columns.code(_("Account"), "account_id", key="account", export_only=True),
    columns.text(_("Certificate"), "certificate.number", key="certificate", link=block_url, wide=True),
    columns.code(_("Instrument"), "certificate.instrument_id", key="instrument", wide=True),
    columns.quantity(_("Quantity"), "quantity", unit=labels.UNIT),
]


def decision_actions(role: str, block: Block) -> list[Action]:
    if role not in roles.REGISTRAR or block.status != Block.Status.BLOCKED:
        return []
    return [
        Action(_("Redeem"), url("block-redeem", block.id)),
        Action(_("Release"), url("block-release", block.id)),
    ]


class BlockFilter(RightsFilter):
    status = ChoiceField(label=_("Status"), choices=Block.Status.choices)


class Blocks(ListPage):
    roles = READERS
    title = _("Blocks and redemptions")
    live = "member staff"
    filter_form = BlockFilter
    lookups = LOOKUPS
    empty = _("No rights have been blocked yet. Redemption starts from the list of holdings.")
    columns = [
        *WAITING_COLUMNS,
        columns.badge(
            _("Status"), "status", labels=dict(Block.Status.choices), tones=labels.BLOCK_TONES, link=block_url
        ),
        columns.quantity(labels.REDEEMED, lambda block: block.redeemed or None, unit=labels.UNIT, wide=True),
        columns.text(_("Decision of URE"), "decision", export_only=True),
    ]

    def rows(self) -> QuerySet[Block]:
        return queries.blocks_seen_by(self.user)

    def row_actions(self, row: Block) -> list[Action]:
        return decision_actions(self.user.role, row)

    def actions(self) -> list[Action]:
        return (
            [Action(_("Choose rights to redeem"), reverse("holdings"), tone="primary")] if self.user.member_id else []
        )


class OfBlock(Page):
    roles = READERS

    @cached_property
    def block(self) -> Block:
        return queries.block_seen_by(self.user, self.kwargs["id"])


class BlockPage(OfBlock, DetailPage):
    template_name = "registry/block.html"
    live = "member staff"

    def get_title(self) -> str:
        return language.translate(Phrase("Block %(id)s", id=self.block.id))

    def back(self) -> Link:
        return Link(Blocks.title, reverse("blocks"))

    def actions(self) -> list[Action]:
        tone = "primary" if self.user.member_id and self.block.status == Block.Status.BLOCKED else ""
        document = Action(
            _("Download the document for URE"), reverse("block-document", args=[self.block.id]), tone=tone
        )
        return [*decision_actions(self.user.role, self.block), document]

    def facts(self) -> list[Fact]:
        return [
            *labels.block_facts(self.block),
            (_("Account"), self.block.account_id),
            (_("Reason for the release"), self.block.release_reason),
        ]

    def context(self) -> dict[str, Any]:
        # `block` is a reserved variable in Django's templates.
        return labels.block_alert(self.block) | {"hold": self.block}


class BlockDocument(OfBlock):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return documents.block_confirmation(self.block)


class NewBlock(OnHolding):
    roles = roles.MEMBERS
    title = _("Block rights for redemption")
    submit = _("Block the rights")
    lead = _("You get a document to attach to your application to URE. On its decision the rights are redeemed.")
    form_class = RightsForm

    @cached_property
    def blockable(self) -> int:
        return max(0, min(self.holding.free, self.stock.unpromised))

    def facts(self) -> list[Fact]:
        blockable = Quantity(self.blockable, self.unit) if self.blockable < self.holding.free else None
        return [*super().facts(), (_("Not held by orders or sales"), blockable)]

    def initial(self) -> dict[str, Any]:
        return {"quantity": self.blockable or None}

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        warning = Phrase("Blocked rights cannot be sold, and only the registrar can release them.")
        return self.confirmation_for(warning, data["quantity"])

    def perform(self, data: dict[str, Any]) -> Done:
        block = blocks.block_rights(**self.command_arguments(), **data)
        return Done(_("The rights are blocked. Download the document and send it to URE."), block_url(block))


class BlockDecision(OfBlock, CommandPage):
    roles = roles.REGISTRAR

    @property
    def unit(self) -> Unit:
        return self.block.amount.unit

    def back(self) -> Link:
        return Link(language.translate(Phrase("Block %(id)s", id=self.block.id)), block_url(self.block))

    def facts(self) -> list[Fact]:
        return [
            (_("Holder"), self.block.holder_name),
            (_("Certificate"), self.block.certificate.number),
            (_("Quantity blocked"), self.block.amount),
            (_("Verification code"), self.block.verification_code),
        ]


class RedemptionForm(RightsForm):
    decision = forms.TextField(label=_("Decision of URE"), max_length=DECISION_LENGTH, help_text=_("Its reference."))


class Redeem(BlockDecision):
    title = _("Redeem blocked rights")
    submit = _("Redeem")
    tone = "danger"
    form_class = RedemptionForm

    def initial(self) -> dict[str, Any]:
        return {"quantity": self.block.quantity}

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        blocks.require_redeemable(self.block, data["quantity"])
        warning = Phrase(
            "This redeems %(quantity)s, which will cease to exist. Free again: %(rest)s. It cannot be undone.",
            quantity=Quantity(data["quantity"], self.unit),
            rest=Quantity(self.block.quantity - data["quantity"], self.unit),
        )
        return Confirmation(warning, [*self.facts(), (_("Decision of URE"), data["decision"])])

    def perform(self, data: dict[str, Any]) -> Done:
        blocks.redeem_block(by=self.user, block_id=self.block.id, **data)
        return Done(Phrase("Block %(id)s: the rights are redeemed", id=self.block.id))


class ReleaseBlock(BlockDecision):
    title = _("Release a block")
    submit = _("Release")
    lead = _("The rights can be sold again, and the document stops confirming them.")
    form_class = ReleaseForm

    def perform(self, data: dict[str, Any]) -> Done:
        blocks.release_block(by=self.user, block_id=self.block.id, **data)
        return Done(Phrase("Block %(id)s is released", id=self.block.id))
