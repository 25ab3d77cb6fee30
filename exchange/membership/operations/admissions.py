"""Admission market by market, its revocation, and the suspension of a member's access."""

from django.urls import reverse

from exchange.markets.operations import enrolment
from exchange.members import roles
from exchange.members.models import Member, User
from exchange.membership import access, checklists, events, queries
from exchange.membership.checklists import Progress, Requirement
from exchange.membership.models import Checklist, Evidence
from exchange.membership.operations import members
from exchange.rules.markets import MARKETS
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.trading.operations import sessions


def _progress(by: User, code: str, market: str) -> Progress:
    return queries.progress(queries.member(by, code), queries.market(market))


def request_admission(*, by: User, code: str, market: str) -> Progress:
    """Open a market's checklist. The member's supervising broker may do so, or the board on its behalf."""
    with sequenced(by) as turn:
        progress = _progress(by, code, market)
        access.require(access.manages_member(by, progress.member))
        if progress.state != "none":
            raise Refusal(
                "duplicate",
                "%(member)s has already applied for %(market)s, or is admitted to it.",
                member=code,
                market=market,
            )
        open_checklist(turn, code, market)
        return _progress(by, code, market)


def open_checklist(turn: Turn, code: str, market: str) -> None:
    Checklist.objects.create(member_id=code, market=market, opened_at=turn.now)
    turn.journal(events.AdmissionRequested(member=code, market=market))
    notices.notify(
        turn,
        notices.staff(access.CONFIRMERS if MARKETS[market].regulated else roles.BOARD),
        "admission",
        Phrase("%(member)s asks for admission to %(market)s", member=code, market=market),
        Phrase("The checklist shows what is still to be confirmed."),
        link=reverse("checklist", args=[code, market]),
    )


def confirm_requirement(*, by: User, code: str, market: str, requirement: str, note: str) -> Progress:
    """`note` names the document or the test that shows it."""
    with sequenced(by) as turn:
        progress = _confirmable(by, code, market, requirement)
        if not note.strip():
            raise Refusal("invalid", "Name the document or the test that shows it.", field="note")
        checklist, _created = progress.member.checklists.get_or_create(market=market, defaults={"opened_at": turn.now})
        if checklist.evidence.filter(requirement=requirement).exists():
            raise Refusal("duplicate", "This is confirmed already.")
        Evidence.objects.create(checklist=checklist, requirement=requirement, note=note, by=by, at=turn.now)
        turn.journal(events.AdmissionConfirmed(member=code, market=market, requirement=requirement, reason=note))
        return _progress(by, code, market)


def withdraw_confirmation(*, by: User, code: str, market: str, requirement: str, reason: str) -> Progress:
    """This does not revoke an admission. If the member has one, the board is notified."""
    with sequenced(by) as turn:
        progress = _confirmable(by, code, market, requirement)
        access.require_reason(by, reason)
        evidence = Evidence.objects.filter(checklist__member=code, checklist__market=market, requirement=requirement)
        if not evidence.delete()[0]:
            raise Refusal("wrong_state", "This is not confirmed.")
        turn.journal(events.AdmissionUnconfirmed(member=code, market=market, requirement=requirement, reason=reason))
        if progress.admitted:
            subject = Phrase("%(member)s no longer meets a requirement of %(market)s", member=code, market=market)
            link = reverse("checklist", args=[code, market])
            notices.notify(turn, notices.staff(roles.BOARD), "admission", subject, _reason_text(reason), link=link)
        return _progress(by, code, market)


def _confirmable(by: User, code: str, market: str, requirement: str) -> Progress:
    progress = _progress(by, code, market)
    if requirement not in checklists.CONFIRMED_BY or Requirement(requirement) not in checklists.requirements(market):
        raise Refusal("not_found", "The checklist of %(market)s has no such item to confirm.", market=market)
    access.require(by.role == checklists.CONFIRMED_BY[requirement])
    return progress


def _reason_text(reason: str) -> Phrase:
    return Phrase("Reason: %(reason)s", reason=reason)


def admit(*, by: User, code: str, market: str, reason: str) -> Progress:
    access.require_role(by, roles.BOARD)
    access.require_reason(by, reason)
    with sequenced(by) as turn:
        progress = _progress(by, code, market)
        if progress.missing and not progress.admitted:
            missing = "; ".join(str(requirement.label) for requirement in progress.missing)
            raise Refusal(
                "requirements_not_met",
                "Admission to %(market)s still needs: %(missing)s.",
                market=market,
                missing=missing,
            )
        enrolment.admit(turn, code, market, reason=reason)
        subject = Phrase("Your firm is admitted to %(market)s", market=market)
        members.notify_member(turn, code, "admission", subject, Phrase("Its brokers can trade there from now on."))
        return _progress(by, code, market)


def decline(*, by: User, code: str, market: str, reason: str) -> Progress:
    access.require_role(by, roles.BOARD)
    access.require_reason(by, reason)
    with sequenced(by) as turn:
        progress = _progress(by, code, market)
        if progress.state != "applied":
            raise Refusal("wrong_state", "No request for %(market)s is waiting.", market=market)
        progress.member.checklists.filter(market=market).delete()
        turn.journal(events.AdmissionDeclined(member=code, market=market, reason=reason))
        subject = Phrase("The board has declined your firm's admission to %(market)s", market=market)
        members.notify_member(turn, code, "admission", subject, _reason_text(reason))
        return _progress(by, code, market)


def revoke(*, by: User, code: str, market: str, reason: str) -> Progress:
    """Removes the member's orders on that market: open, local and waiting. A new admission needs a new checklist."""
    access.require_role(by, roles.BOARD)
    access.require_reason(by, reason)
    with sequenced(by) as turn:
        member = queries.member(by, code)
        if not member.admissions.filter(market=queries.market(market)).delete()[0]:
            raise Refusal("wrong_state", "%(member)s is not admitted to %(market)s.", member=code, market=market)
        member.checklists.filter(market=market).delete()
        turn.journal(events.MemberAdmissionRevoked(member=code, market=market, reason=reason))
        turn.reference_changed()
        instruments = {
            instrument.code for instrument in turn.reference.instruments.values() if instrument.market == market
        }
        removed = sessions.remove_orders(
            turn, lambda order: order.member == code and order.instrument in instruments, reason="not_admitted"
        )
        subject = Phrase("The admission of %(member)s to %(market)s is revoked", member=code, market=market)
        _notify_member_and_staff(turn, code, subject, _reason_and_removed_orders(reason, removed))
        return _progress(by, code, market)


def suspend_access(*, by: User, code: str, reason: str, remove_orders: bool = True) -> Member:
    """The member can still sign in, read and cancel, but enters nothing on any market."""
    with sequenced(by) as turn:
        member = _switch_access(turn, by, code, reason, suspended=True)
        removed = sessions.remove_orders(
            turn,
            # The exchange's own orders that close out a member's position stay.
            lambda order: remove_orders and order.member == code and not order.close_out,
            reason="not_admitted",
        )
        subject = Phrase("The access of %(member)s is suspended", member=code)
        _notify_member_and_staff(turn, code, subject, _reason_and_removed_orders(reason, removed))
        return member


def restore_access(*, by: User, code: str, reason: str) -> Member:
    with sequenced(by) as turn:
        member = _switch_access(turn, by, code, reason, suspended=False)
        _notify_member_and_staff(
            turn, code, Phrase("The access of %(member)s is restored", member=code), _reason_text(reason)
        )
        return member


def _switch_access(turn: Turn, by: User, code: str, reason: str, *, suspended: bool) -> Member:
    access.require_role(by, roles.CONTROL)
    access.require_reason(by, reason)
    member = queries.member(by, code)
    if member.access_suspended and suspended:
        raise Refusal("wrong_state", "The access of %(member)s is suspended already.", member=code)
    if not (member.access_suspended or suspended):
        raise Refusal("wrong_state", "The access of %(member)s is not suspended.", member=code)
    event_type = events.MemberAccessSuspended if suspended else events.MemberAccessRestored
    turn.journal(event_type(member=code, reason=reason))
    return members.save(turn, member, access_suspended=suspended)


def _reason_and_removed_orders(reason: str, removed: list[int]) -> Phrase:
    return Phrase("Reason: %(reason)s\nOrders removed: %(count)s.", reason=reason, count=len(removed))


def _notify_member_and_staff(turn: Turn, code: str, subject: Phrase, body: Phrase) -> None:
    to = notices.members(code) | notices.staff(roles.BOARD | roles.CLEARING | roles.SUPERVISOR)
    notices.notify(turn, to, "admission", subject, body, link=reverse("member", args=[code]))
