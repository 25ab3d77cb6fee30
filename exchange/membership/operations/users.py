"""Inviting users, changing them and revoking them."""

from dataclasses import dataclass
from typing import Any

from django.utils import timezone

from exchange.markets.operations import enrolment
from exchange.members import roles
from exchange.members.models import Member, User
from exchange.members.roles import Role
from exchange.membership import access, checklists, events, identifiers, queries
from exchange.rules.markets import RTPM
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.signin import lockout
from exchange.signin.events import UserSecondFactorReset, user_fields
from exchange.signin.operations import factors, links
from exchange.signin.operations.own_user import end_sign_ins, notify_of_security_change

MOST_PER_MEMBER = 200
QUALIFICATIONS = ("exam_passed_on", "licence_number", "licence_exemption")


@dataclass(frozen=True)
class Invitation:
    user: User
    # A secret: show it to the inviter once, and store it nowhere.
    link: str


def invite(
    *,
    by: User,
    email: str,
    name: str,
    role: str,
    member: str | None = None,
    language: str = "pl",
    reason: str = "",
    **qualifications: Any,
) -> Invitation:
    """`member` defaults to the inviter's own. `qualifications` are any of `QUALIFICATIONS`."""
    email = identifiers.email(email)
    name = identifiers.name(name, most=120)
    member = member or by.member_id
    with sequenced(by) as turn:
        employer = queries.member(by, member, field="member") if member else None
        if by.role == Role.BOARD and (role in roles.STAFF) != (employer is None):
            raise Refusal("invalid", "Brokers and holders belong to a member, and staff do not.", field="role")
        access.require(role in access.grantable_roles(by, employer))
        _require_room(employer)
        qualifications = {key: value for key, value in qualifications.items() if value}
        _check_qualifications(turn, by, qualifications)
        details = qualifications | {"language": language, "invited": True}
        user = enrolment.add_user(turn, email=email, name=name, role=str(role), member=member, **details)
        _require_licence(user)
        turn.journal(events.UserInvited(**user_fields(user), reason=reason, **qualifications))
        return Invitation(queries.user(by, user.pk), links.invite(user))


def invite_again(*, by: User, user_id: int) -> Invitation:
    """Only until the user has a password: afterwards the link would hand the inviter the account."""
    with sequenced(by) as turn:
        user = _managed_user(by, user_id)
        if not (user.is_active and user.invited):
            raise Refusal("wrong_state", "This user has no open invitation.")
        turn.journal(events.UserInvited(**user_fields(user)))
        return Invitation(user, links.invite(user))


def change_user(*, by: User, user_id: int, reason: str = "", **details: Any) -> User:
    """`details` are `name`, `role` and any of `QUALIFICATIONS`."""
    with sequenced(by) as turn:
        user = _managed_user(by, user_id)
        access.require_reason(by, reason)
        changes = {name: value for name, value in details.items() if getattr(user, name) != value}
        _check_qualifications(turn, by, {name: changes[name] for name in changes.keys() - {"name", "role"}})
        if not changes:
            return user
        if "role" in changes:
            if (changes["role"] in roles.STAFF) != (user.role in roles.STAFF):
                raise Refusal("invalid", "Brokers and holders belong to a member, and staff do not.", field="role")
            access.require(changes["role"] in access.grantable_roles(by, user.member))
            _require_successor(user, new_role=changes["role"])
            # Keys were issued for the old role, and would gain the new one's powers.
            _revoke_keys(turn, user)
            turn.concerns_everyone()
        for name, value in changes.items():
            setattr(user, name, value)
        if changes.keys() - {"name", "exam_passed_on"}:
            _require_licence(user)
        user.save(update_fields=list(changes))
        redacted = changes | ({"name": events.REDACTED} if "name" in changes else {})
        turn.journal(events.UserChanged(**user_fields(user), changes=redacted, reason=reason))
        return user


def revoke_user(*, by: User, user_id: int, reason: str = "") -> User:
    """Ends the user's sign-ins, keys and links at once. The member's orders stay."""
    with sequenced(by) as turn:
        user = _managed_user(by, user_id)
        access.require_reason(by, reason)
        if not user.is_active:
            raise Refusal("wrong_state", "This user is revoked already.")
        _require_successor(user)
        links.void(user)
        User.objects.filter(pk=user.pk).update(is_active=False)
        turn.journal(events.UserRevoked(**user_fields(user), reason=reason))
        _revoke_keys(turn, user)
        end_sign_ins(turn, user)
        return user


def restore_user(*, by: User, user_id: int, reason: str = "") -> User:
    """The password and the second factor work again; old sign-ins and keys do not."""
    with sequenced(by) as turn:
        user = _managed_user(by, user_id)
        access.require_reason(by, reason)
        if user.is_active:
            raise Refusal("wrong_state", "This user is not revoked.")
        _require_room(user.member)
        _require_licence(user)
        user.is_active = True
        user.save(update_fields=["is_active"])
        turn.journal(events.UserRestored(**user_fields(user), reason=reason))
        return user


def reset_second_factor(*, by: User, user_id: int, reason: str = "") -> User:
    """For a lost phone. Users cannot reset their own here, which would skip the password and code checks."""
    with sequenced(by) as turn:
        user = _managed_user(by, user_id)
        access.require(user != by)
        access.require_reason(by, reason)
        if not factors.is_on(user):
            raise Refusal("wrong_state", "Two-step sign-in is not on.")
        factors.remove(user)
        turn.journal(UserSecondFactorReset(**user_fields(user), reason=reason))
        notify_of_security_change(turn, user, Phrase("Your two-step sign-in was reset"))
        end_sign_ins(turn, user)
        return queries.user(by, user_id)


def unlock_user(*, by: User, user_id: int, reason: str = "") -> User:
    with sequenced(by) as turn:
        user = _managed_user(by, user_id)
        access.require_reason(by, reason)
        lockout.unlock(user)
        turn.journal(events.UserUnlocked(**user_fields(user), reason=reason))
        return user


def _managed_user(by: User, user_id: int) -> User:
    user = queries.user(by, user_id)
    access.require(access.manages_user(by, user))
    return user


def _require_room(member: Member | None) -> None:
    if member and member.users.filter(is_active=True).count() >= MOST_PER_MEMBER:
        raise Refusal("not_allowed", "A firm has at most %(most)s users.", most=MOST_PER_MEMBER)


def _check_qualifications(turn: Turn, by: User, given: dict[str, Any]) -> None:
    if unknown := set(given) - set(QUALIFICATIONS):
        raise TypeError(f"not a broker's qualifications: {sorted(unknown)}")
    if "exam_passed_on" in given and by.role != Role.BOARD:
        raise Refusal("forbidden", "The board records the exchange's exam.", field="exam_passed_on")
    if (given.get("exam_passed_on") or turn.today) > turn.today:
        raise Refusal("invalid", "The exam cannot be in the future.", field="exam_passed_on")


def _require_licence(user: User) -> None:
    trades_futures = user.role in roles.BROKERS and user.member and user.member.admissions.filter(market=RTPM).exists()
    if trades_futures and not checklists.is_licensed(user):
        raise Refusal(
            "requirements_not_met",
            "The firm is admitted to RTPM, so each broker needs a licence number or an exemption.",
            field="licence_number",
        )


def _require_successor(leaving: User, *, new_role: str = "") -> None:
    if not leaving.is_active:
        return
    others = User.objects.filter(role=leaving.role, member=leaving.member_id, is_active=True).exclude(pk=leaving.pk)
    if leaving.role == Role.BOARD and not others.filter(invited=False).exists():
        raise Refusal("not_allowed", "This is the last board user who can sign in. Another must join first.")
    if leaving.role == Role.SUPERVISING_BROKER and (member := leaving.member) and not others.exists():
        has_brokers = new_role == Role.BROKER or member.users.filter(role=Role.BROKER, is_active=True).exists()
        if has_brokers or member.admissions.exists():
            raise Refusal("not_allowed", "This is the firm's last supervising broker. Name another first.")


def _revoke_keys(turn: Turn, user: User) -> None:
    if count := user.api_keys.filter(revoked_at=None).update(revoked_at=timezone.now()):
        turn.journal(events.KeyRevoked(**user_fields(user), keys=count))
        turn.reference_changed()
