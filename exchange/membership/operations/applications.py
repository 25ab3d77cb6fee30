"""Applications, from the public form or entered by staff, and the decisions on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from ipaddress import ip_address, ip_network
from typing import Any

from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from exchange.members import roles
from exchange.members.models import User
from exchange.members.roles import Role
from exchange.membership import access, events, identifiers, queries
from exchange.membership.models import Application
from exchange.membership.operations import admissions, members, users
from exchange.rules.markets import MARKETS, REGULATED
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn

MOST_AN_HOUR_FROM_ONE_ADDRESS = 3
MOST_AN_HOUR = 30
MOST_WAITING = 200


@dataclass(frozen=True)
class Accepted:
    application: Application
    invitation_link: str


def apply(
    *,
    by: User | None,
    contact_name: str,
    markets: Sequence[str] = (),
    language: str = "pl",
    network_address: str = "",
    **details: Any,
) -> Application:
    """`details` are the firm's. The public form's rate limits apply to all but the board and the registrar."""
    terms = members.checked(details) | {"contact_name": contact_name, "language": language}
    terms["contact_email"] = identifiers.email(terms.get("contact_email", ""), field="contact_email")
    terms["markets"] = [code for code in MARKETS if code in map(queries.market, markets)]
    if set(terms["markets"]) & set(REGULATED) and not terms.get("lei"):
        raise Refusal("invalid", "A member of RIF or RTPM must have an LEI.", field="lei")
    sender = "" if by and by.role in access.ENROLLERS else _sender_digest(network_address)
    # Checked before the turn too, so that a flood of applications never queues for the venue's lock.
    if repeated := _find_repeat_or_throttle(terms, sender):
        return repeated
    with sequenced(by) as turn:
        if repeated := _find_repeat_or_throttle(terms, sender):
            return repeated
        turn.author = by.email if by else "public form"
        application = Application.objects.create(submitted_at=turn.now, sender=sender, **terms)
        turn.journal(events.ApplicationReceived(application=application.pk, markets=application.markets))
        notices.notify(
            turn,
            notices.staff(roles.BOARD if markets else access.ENROLLERS),
            "application",
            Phrase("Application %(number)s for membership", number=application.pk),
            Phrase("%(firm)s has applied.", firm=application.name),
            link=reverse("application", args=[application.pk]),
            # Anyone can cause this notice, so it must not fill a mailbox.
            mail=False,
        )
        return application


def _sender_digest(network_address: str) -> str:
    try:
        address = ip_address(network_address)
    except ValueError:
        network = network_address
    else:
        address = getattr(address, "ipv4_mapped", None) or address
        # One IPv6 subscriber has a whole /64.
        network = str(ip_network((address, 64 if address.version == 6 else 32), strict=False))
    return salted_hmac("application", network, algorithm="sha256").hexdigest()


def _find_repeat_or_throttle(terms: dict[str, Any], sender: str) -> Application | None:
    """The application that this one repeats, if any. Refuses what is over the limits."""
    waiting = Application.objects.filter(status=Application.Status.WAITING)
    if repeated := waiting.filter(sender=sender, **terms).first():
        return repeated
    last_hour = Application.objects.exclude(sender="").filter(received_at__gt=timezone.now() - timedelta(hours=1))
    if sender and (
        last_hour.filter(sender=sender).count() >= MOST_AN_HOUR_FROM_ONE_ADDRESS
        or last_hour.count() >= MOST_AN_HOUR
        or waiting.exclude(sender="").count() >= MOST_WAITING
    ):
        raise Refusal("throttled", "Too many applications have come in. Try again in an hour, or write to the board.")
    return None


def accept(*, by: User, application_id: int, code: str, reason: str) -> Accepted:
    """Add the firm as a member, invite its contact, and open a checklist for each market that it named."""
    with sequenced(by) as turn:
        application = _decide(turn, by, application_id, Application.Status.ACCEPTED, reason)
        details = {name: getattr(application, name) for name in members.DETAILS}
        # Only the board may make a member a brokerage house, so the registrar's acceptance drops that claim.
        details["brokerage_house"] &= by.role == Role.BOARD
        application.member = members.add_member(by=by, code=code, reason=reason, **details)
        application.save()
        invitation = users.invite(
            by=by,
            member=code,
            email=application.contact_email,
            name=application.contact_name,
            role=Role.SUPERVISING_BROKER if application.markets else Role.HOLDER,
            language=application.language,
            reason=reason,
        )
        for market in application.markets:
            admissions.open_checklist(turn, code, market)
        return Accepted(application, invitation.link)


def reject(*, by: User, application_id: int, reason: str, tell_contact: bool = True) -> Application:
    with sequenced(by) as turn:
        application = _decide(turn, by, application_id, Application.Status.REJECTED, reason)
        if tell_contact:
            # Nobody has checked the address, so the e-mail repeats nothing that the sender typed.
            notices.write_to(
                turn,
                application.contact_email,
                application.language,
                "application_rejected",
                Phrase("Your application for membership is rejected"),
                Phrase("Reason: %(reason)s\nYou can apply again at this address:", reason=reason),
                link=reverse("apply"),
            )
        return application


def _decide(turn: Turn, by: User, application_id: int, status: Application.Status, reason: str) -> Application:
    access.require_role(by, access.ENROLLERS)
    access.require_reason(by, reason)
    application = queries.application(by, application_id)
    if application.status != Application.Status.WAITING:
        raise Refusal("wrong_state", "This application has been decided.")
    application.status = status
    application.decided_at = turn.now
    application.reason = reason
    application.save()
    event_type = events.ApplicationAccepted if status == Application.Status.ACCEPTED else events.ApplicationRejected
    turn.journal(event_type(application=application.pk, reason=reason))
    return application
