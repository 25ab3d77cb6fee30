"""Who is listening to a stream, and what they may hear."""

from collections.abc import Collection
from dataclasses import dataclass

from django.contrib.auth import HASH_SESSION_KEY, SESSION_KEY
from django.contrib.sessions.models import Session
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from exchange.markets.models import Instrument
from exchange.members.models import ApiKey, User
from exchange.members.roles import NOBODY, STAFF


@dataclass(frozen=True)
class Listener:
    role: str = NOBODY
    user_id: int | None = None
    member: str | None = None
    session_key: str = ""
    key_id: int | None = None

    @classmethod
    def of(cls, user: User, *, session_key: str = "", key_id: int | None = None) -> "Listener":
        return cls(user.role, user.pk, user.member_id, session_key, key_id)

    def topics(self, members: set[str], instruments: set[str], public: Collection[str]) -> set[str]:
        """The topics that this listener receives for a change to these members and instruments."""
        topics = {f"instrument:{code}" for code in instruments if self.role != NOBODY or code in public}
        if topics:
            topics.add("instruments")
        if self.member in members:
            topics.add("member")
        if self.role in STAFF:
            topics.add("staff")
        return topics


def instruments() -> dict[str, bool]:
    """Every instrument's code, and whether the public may follow it."""
    return {instrument.code: instrument.rules.regulated for instrument in Instrument.objects.all()}


def by_session(keys: Collection[str]) -> list[Listener]:
    """The listeners signed in with these sessions. It writes nothing, so it does not extend a session."""
    rows = Session.objects.filter(session_key__in=keys, expire_date__gt=timezone.now())
    sessions = {session.session_key: session.get_decoded() for session in rows}
    ids = {data[SESSION_KEY] for data in sessions.values() if SESSION_KEY in data}
    users = {str(user.pk): user for user in User.objects.filter(pk__in=ids, is_active=True)}
    return [
        Listener.of(user, session_key=key)
        for key, data in sessions.items()
        if (user := users.get(data.get(SESSION_KEY, "")))
        and constant_time_compare(data.get(HASH_SESSION_KEY, ""), user.get_session_auth_hash())
    ]


def in_force(listeners: Collection[Listener]) -> set[Listener]:
    """The listeners whose session or API key is still valid, with their present role and member. Up to 3 queries."""
    keys = ApiKey.objects.select_related("user").filter(revoked_at=None, user__is_active=True)
    by_key = [
        Listener.of(key.user, key_id=key.pk) for key in keys.filter(pk__in={listener.key_id for listener in listeners})
    ]
    return {Listener(), *by_key, *by_session({listener.session_key for listener in listeners} - {""})}
