"""The register's facts and columns, the same on pages and in documents."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from exchange.members import language
from exchange.rules.refusal import Phrase
from exchange.web import columns
from exchange.web.columns import Column
from exchange.web.pages import Fact, url
from registry.models import Block, Certificate, Posting

UNIT = "certificate.instrument.unit"
CAUSES = {
    "recording": _("Certificate recorded"),
    "trade": _("Delivery"),
    "block": _("Block for redemption"),
    "block_release": _("Block released"),
    "redemption": _("Redemption"),
    "seizure": _("Seizure"),
    "seizure_release": _("Seizure released"),
}
FREE = pgettext_lazy("rights", "Free")
BLOCKED = pgettext_lazy("rights", "Blocked")
REDEEMED = pgettext_lazy("rights", "Redeemed")
POCKETS = {Posting.Pocket.FREE: FREE, Posting.Pocket.BLOCKED: BLOCKED, Posting.Pocket.REDEEMED: REDEEMED}
BLOCK_TONES = {Block.Status.BLOCKED.value: "info", Block.Status.REDEEMED.value: "good"}

BALANCE_COLUMNS = [
    columns.code(_("Instrument"), "instrument"),
    columns.text(_("Certificate"), "certificate"),
    columns.quantity(FREE, "free", unit="unit"),
    columns.quantity(BLOCKED, "blocked", unit="unit"),
]


def movement_columns(*identifying: Column) -> list[Column]:
    """`identifying` columns name what differs between the rows: the account, or the certificate."""
    return [
        columns.instant(_("Time"), "at"),
        *identifying,
        columns.badge(_("Operation"), "cause", labels=CAUSES),
        columns.code(_("Trade, block or seizure"), "reference", wide=True),
        columns.badge(_("Balance affected"), "pocket", labels=POCKETS),
        columns.quantity(_("Quantity"), "quantity", unit=UNIT),
    ]


ACCOUNT_MOVEMENT_COLUMNS = movement_columns(columns.text(_("Certificate"), "certificate.number", key="certificate"))


def account_choices(names: list[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(code, f"{code} · {name}") for code, name in names]


def certificate_url(certificate_id: int) -> str:
    return url("certificate", certificate_id)


def certificate_facts(certificate: Certificate) -> list[Fact]:
    start, end = certificate.production_start, certificate.production_end
    return [
        (_("Certificate"), certificate.number),
        (_("Kind of certificate"), certificate.get_kind_display()),
        (_("Instrument"), certificate.instrument_id),
        (_("Date of issue"), certificate.issued_on),
        (_("Source of energy"), certificate.get_source_display()),
        (_("Production period"), start and Phrase("%(first)s – %(last)s", first=start, last=end)),
        (_("Article of the act"), certificate.article),
    ]


def block_facts(block: Block) -> list[Fact]:
    """The facts that the block's document confirms. None of them ever changes."""
    return [
        (_("Holder"), block.holder_name),
        ("NIP", block.holder_nip),
        (_("Quantity blocked"), block.amount),
        (_("Number of rights"), language.number(block.quantity)),
        (_("Time of blocking"), block.made_at),
        *certificate_facts(block.certificate),
    ]


def block_state(block: Block) -> Phrase:
    if block.status == Block.Status.BLOCKED:
        return Phrase("The rights are blocked and wait for the decision of URE.")
    if block.status == Block.Status.RELEASED:
        return Phrase("The block was released on %(time)s. Nothing was redeemed.", time=block.closed_at)
    return Phrase(
        "Redeemed on %(time)s, on decision %(decision)s: %(redeemed)s of %(quantity)s. The block has ended.",
        time=block.closed_at,
        decision=block.decision,
        redeemed=block.redeemed_amount,
        quantity=block.amount,
    )


def block_alert(block: Block) -> dict[str, object]:
    """Template context for the alert at the top of a block's pages."""
    return {"state": block_state(block), "tone": BLOCK_TONES.get(block.status, "warn")}
