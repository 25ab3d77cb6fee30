"""Reads, each cut down to what the reader may see. What is hidden is as good as unknown."""

from typing import Any, TypeVar

from django.db.models import Exists, Model, OuterRef, Q, QuerySet

from exchange.members import roles
from exchange.members.models import Account, Admission, ApiKey, Member, User
from exchange.members.roles import Role
from exchange.membership import access
from exchange.membership.checklists import Requirement
from exchange.membership.models import Application, Checklist
from exchange.rules.markets import MARKETS, REGULATED
from exchange.rules.orders import LIVE
from exchange.rules.refusal import Refusal
from exchange.signin import factors
from exchange.trading.models import Order

_Row = TypeVar("_Row", bound=Model)


def _one(rows: QuerySet[_Row], key: object) -> _Row:
    if row := rows.filter(pk=key).first():
        return row
    raise Refusal("not_found", "There is no such record.")


def _own(by: User, column: str = "member") -> Q:
    return Q(**{column: by.member_id}) if by.member_id else Q()


def members(by: User) -> QuerySet[Member]:
    return Member.objects.filter(_own(by, "code")).prefetch_related("admissions")


def member(by: User, code: str, *, field: str = "") -> Member:
    if found := Member.objects.filter(_own(by, "code"), code=code).first():
        return found
    raise Refusal("not_found", "There is no member %(code)s.", field=field, code=code)


def market(code: str) -> str:
    if code not in MARKETS:
        raise Refusal("not_found", "There is no market %(code)s.", code=code)
    return code


def markets_of(firm: Member) -> list[str]:
    admitted = {admission.market for admission in firm.admissions.all()}
    return [code for code in MARKETS if code in admitted]


def as_seen_by(by: User, firm: Member) -> dict[str, Any]:
    public = ("code", "name", "nip", "lei", "brokerage_house", "own_software", "self_trade_protection")
    contacts = by.role in access.CONTACT_READERS
    return {name: getattr(firm, name) for name in (*public, "access_suspended")} | {
        "markets": markets_of(firm),
        "address": firm.address if contacts else None,
        "contact_email": firm.contact_email if contacts else None,
        "otc_code": firm.otc_code if by.role in roles.BROKERS else None,
    }


def users(by: User) -> QuerySet[User]:
    seen = {
        Role.BOARD: Q(),
        Role.SUPERVISOR: Q(),
        Role.SUPERVISING_BROKER: _own(by),
        Role.REGISTRAR: Q(role=Role.HOLDER),
    }.get(Role(by.role), Q(pk=by.pk))
    found: QuerySet[User] = User.objects.filter(seen).annotate(second_factor=factors.is_on_for_row())
    return found


def user(by: User, user_id: int) -> User:
    return _one(users(by).select_related("member"), user_id)


def state_of(person: User) -> str:
    return "revoked" if not person.is_active else "invited" if person.invited else "active"


def accounts(by: User) -> QuerySet[Account]:
    # A holder works with the firm's rights, and has no need of its clients' names.
    return Account.objects.filter(_own(by), Q(kind=Account.Kind.OWN) if by.role == Role.HOLDER else Q())


def account(by: User, code: str) -> Account:
    return _one(accounts(by).select_related("member"), code)


def api_keys(by: User) -> QuerySet[ApiKey]:
    seen = Q() if by.role == Role.BOARD else _own(by, "user__member") if by.role == Role.SUPERVISING_BROKER else None
    return ApiKey.objects.filter(Q(user=by) if seen is None else seen).select_related("user")


def api_key(by: User, key_id: int) -> ApiKey:
    return _one(api_keys(by), key_id)


def applications(by: User) -> QuerySet[Application]:
    """The registrar decides those that ask for a register account alone."""
    return Application.objects.filter(Q(markets=[]) if by.role == Role.REGISTRAR else Q())


def application(by: User, application_id: int) -> Application:
    return _one(applications(by), application_id)


def waiting_applications(by: User) -> int:
    return applications(by).filter(status=Application.Status.WAITING).count()


def open_checklists(by: User) -> QuerySet[Checklist]:
    """Requests for admission that await a decision; for the clearing house, those that await its word."""
    admitted = Admission.objects.filter(member=OuterRef("member"), market=OuterRef("market"))
    waiting = Checklist.objects.filter(_own(by), ~Exists(admitted)).select_related("member")
    if by.role == Role.CLEARING:
        return waiting.filter(market__in=REGULATED).exclude(evidence__requirement=Requirement.CLEARING)
    return waiting


def live_orders(code: str) -> QuerySet[Order]:
    return Order.objects.filter(member=code, status__in=LIVE)
