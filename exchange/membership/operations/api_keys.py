"""Issuing and revoking API keys."""

from dataclasses import dataclass

from django.utils import timezone

from exchange.members import keys, roles
from exchange.members.models import ApiKey, User
from exchange.members.roles import Role
from exchange.membership import access, events, queries
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer.queries import is_sandbox
from exchange.sequencer.runner import sequenced
from exchange.signin.events import user_fields
from exchange.signin.operations.own_user import notify_of_security_change

MOST_FOR_A_USER = 20


@dataclass(frozen=True)
class Issued:
    key: ApiKey
    # Show it once, and store it nowhere.
    secret: str


def issue_key(*, by: User, name: str, read_only: bool, user_id: int | None = None) -> Issued:
    """A key acts as one user: the caller or, for a supervising broker, any user of its member."""
    with sequenced(by) as turn:
        access.require(access.issues_keys(by) and (user_id in (None, by.pk) or by.role == Role.SUPERVISING_BROKER))
        user = queries.user(by, user_id) if user_id and user_id != by.pk else by
        if not user.is_active:
            raise Refusal("wrong_state", "This user is revoked already.", field="user")
        if user.api_keys.filter(revoked_at=None).count() >= MOST_FOR_A_USER:
            raise Refusal("not_allowed", "A user has at most %(most)s keys. Revoke one first.", most=MOST_FOR_A_USER)
        if not read_only:
            _require_conformance(user)
        key, secret = keys.issue(user, name=name, read_only=read_only)
        turn.journal(events.KeyIssued(**user_fields(user), key=key.pk, name=name, read_only=read_only))
        notify_of_security_change(turn, user, Phrase("The API key “%(name)s” was issued in your name", name=name))
        return Issued(key, secret)


def _require_conformance(user: User) -> None:
    # A sandbox needs no conformance test, as members prepare their software for that test there.
    if user.role not in roles.BROKERS or user.member is None or is_sandbox():
        return
    if untested := queries.untested_markets(user.member):
        raise Refusal(
            "requirements_not_met",
            "A trading key needs a passed conformance test on record for %(markets)s. Ask the board for one.",
            field="read_only",
            markets=", ".join(untested),
        )


def revoke_key(*, by: User, key_id: int, reason: str = "") -> ApiKey:
    with sequenced(by) as turn:
        key = queries.api_key(by, key_id)
        if key.user != by:
            access.require_reason(by, reason)
        if key.revoked_at:
            raise Refusal("wrong_state", "This key is revoked already.")
        key.revoked_at = timezone.now()
        key.save(update_fields=["revoked_at"])
        turn.journal(events.KeyRevoked(**user_fields(key.user), key=key.pk, reason=reason))
        turn.reference_changed()
        return key
