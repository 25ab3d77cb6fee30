"""Adding a member, and changing its details and settings."""

from collections.abc import Callable
from typing import Any

from django.urls import reverse

from exchange.markets.operations import enrolment
from exchange.members.models import Account, Member, User, new_otc_code
from exchange.members.roles import Role
from exchange.membership import access, events, identifiers, queries
from exchange.rules.markets import REGULATED
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn

DETAILS = ("name", "nip", "lei", "address", "contact_email", "brokerage_house", "own_software")
_PERSONAL = ("address", "contact_email")


def add_member(*, by: User, code: str, name: str, reason: str = "", **details: Any) -> Member:
    """Open a register account for a firm. `details` are any of `DETAILS`."""
    access.require_role(by, access.ENROLLERS)
    details = checked(details | {"name": name})
    if details.get("brokerage_house"):
        access.require(by.role == Role.BOARD)
    with sequenced(by) as turn:
        _require_unique(details, code)
        return enrolment.add_member(turn, identifiers.code(code), reason=reason, **details)


def change_member(*, by: User, code: str, reason: str, **details: Any) -> Member:
    details = checked(details)
    with sequenced(by) as turn:
        member = queries.member(by, code)
        access.require(access.edits_member(by, member))
        access.require_reason(by, reason)
        changes = {name: value for name, value in details.items() if getattr(member, name) != value}
        if "brokerage_house" in changes:
            access.require(by.role == Role.BOARD)
        _require_unique(changes, code)
        _require_still_qualified(member, changes)
        if changes:
            redacted = changes | {name: events.REDACTED for name in _PERSONAL if name in changes}
            turn.journal(events.MemberChanged(member=code, changes=redacted, reason=reason))
        return save(turn, member, **changes)


def checked(details: dict[str, Any]) -> dict[str, Any]:
    if unknown := set(details) - set(DETAILS):
        raise TypeError(f"not a member's details: {sorted(unknown)}")
    checks: dict[str, Callable[[str], str]] = {
        "name": lambda text: identifiers.name(text, most=200),
        "address": lambda text: identifiers.bounded(text, most=300, field="address"),
        "nip": identifiers.nip,
        "lei": identifiers.lei,
        "contact_email": lambda text: text and identifiers.email(text, field="contact_email"),
    }
    return details | {name: check(details[name]) for name, check in checks.items() if name in details}


def _require_unique(details: dict[str, Any], code: str) -> None:
    for name in ("nip", "lei"):
        if details.get(name) and (other := Member.objects.filter(**{name: details[name]}).exclude(code=code).first()):
            raise number_taken(name, details[name], other.code)


def number_taken(field: str, number: str, owner: str) -> Refusal:
    return Refusal(
        "duplicate", "%(number)s already belongs to the member %(member)s.", field=field, number=number, member=owner
    )


def _require_still_qualified(member: Member, changes: dict[str, Any]) -> None:
    if changes.get("lei") == "" and member.admissions.filter(market__in=REGULATED).exists():
        raise Refusal("not_allowed", "A member of RIF or RTPM must have an LEI.", field="lei")
    clients = member.accounts.filter(kind=Account.Kind.CLIENT, active=True)
    if changes.get("brokerage_house") is False and clients.exists():
        raise Refusal("wrong_state", "Close the clients' accounts first.", field="brokerage_house")


def save(turn: Turn, member: Member, **changes: Any) -> Member:
    if changes:
        Member.objects.filter(pk=member.pk).update(**changes)
        member.refresh_from_db()
        turn.reference_changed()
    return member


def notify_member(turn: Turn, member: str, kind: str, subject: Phrase, body: Phrase) -> None:
    notices.notify(turn, notices.members(member), kind, subject, body, link=reverse("firm"))


def _managed_member(by: User, code: str, reason: str) -> Member:
    member = queries.member(by, code)
    access.require(access.manages_member(by, member))
    access.require_reason(by, reason)
    return member


def renew_otc_code(*, by: User, code: str, reason: str = "") -> Member:
    """The old code stops working at once. Deals already proposed stand."""
    with sequenced(by) as turn:
        member = _managed_member(by, code, reason)
        turn.journal(events.MemberOtcCodeRenewed(member=code, reason=reason))
        body = Phrase("The old code no longer works. Give the new one to your counterparties.")
        notify_member(turn, code, "otc_code", Phrase("Your firm has a new OTC code"), body)
        return save(turn, member, otc_code=new_otc_code())


def set_self_trade_protection(*, by: User, code: str, enabled: bool, reason: str = "") -> Member:
    with sequenced(by) as turn:
        member = _managed_member(by, code, reason)
        if member.self_trade_protection == enabled:
            return member
        turn.journal(events.MemberSelfTradeProtection(member=code, enabled=enabled, reason=reason))
        return save(turn, member, self_trade_protection=enabled)
