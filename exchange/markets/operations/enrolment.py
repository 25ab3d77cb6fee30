"""Creating members, accounts and users. The operations of the apps above decide whether they may."""

from typing import Any

from exchange.markets import events
from exchange.members.models import Account, Admission, Member, User
from exchange.rules.refusal import Refusal
from exchange.sequencer.turn import Turn


def add_member(turn: Turn, code: str, name: str, *, reason: str = "", **details: Any) -> Member:
    """Enter a firm in the register, with an own account of the same code."""
    _require_free(code)
    member = Member.objects.create(code=code, name=name, **details)
    turn.journal(events.MemberAdded(member=code, name=name, reason=reason))
    add_account(turn, code, code)
    return member


def add_account(turn: Turn, member: str, code: str, *, reason: str = "", **details: Any) -> Account:
    _require_free(code)
    account = Account.objects.create(code=code, member_id=member, **details)
    turn.journal(events.AccountOpened(member=member, account=code, account_kind=account.kind, reason=reason))
    turn.reference_changed()
    return account


def _require_free(code: str) -> None:
    if Account.objects.filter(code__iexact=code).exists():
        raise Refusal("duplicate", "The code %(code)s is taken.", field="code", code=code)


def admit(turn: Turn, member: str, market: str, *, reason: str = "") -> None:
    _admission, new = Admission.objects.get_or_create(member_id=member, market=market, defaults={"since": turn.today})
    if not new:
        raise Refusal("duplicate", "%(member)s is already admitted to %(market)s.", member=member, market=market)
    turn.journal(events.MemberAdmitted(member=member, market=market, reason=reason))
    turn.reference_changed()


def add_user(turn: Turn, *, email: str, name: str, role: str, member: str | None = None, **details: Any) -> User:
    """A new user. Without a hashed `password` among the details, it cannot sign in yet."""
    email = email.strip().lower()
    if User.objects.filter(email=email).exists():
        raise Refusal("duplicate", "There is already a user with the address %(email)s.", field="email", email=email)
    user = User(email=email, name=name, role=role, member_id=member, **details)
    if not user.password:
        user.set_unusable_password()
    user.save()
    turn.journal(events.UserAdded(member=member or "", email=email, role=role))
    return user
