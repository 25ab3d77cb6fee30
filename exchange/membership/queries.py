"""Reading members, users, accounts, keys and admissions. What the user `by` may not see is refused as not found."""

from datetime import date
from typing import Any, TypeVar

from django.db.models import Exists, Model, OuterRef, Q, QuerySet

from exchange.members import roles
from exchange.members.models import Account, Admission, ApiKey, Member, User
from exchange.members.roles import Role
from exchange.membership import access, checklists
from exchange.membership.checklists import Item, Progress, Requirement
from exchange.membership.models import Application, Checklist, Evidence
from exchange.rules.markets import MARKETS, REGULATED
from exchange.rules.orders import LIVE
from exchange.rules.refusal import Refusal
from exchange.signin.operations import factors
from exchange.trading.models import Order

_Row = TypeVar("_Row", bound=Model)


def _get_or_refuse(rows: QuerySet[_Row], key: object) -> _Row:
    if row := rows.filter(pk=key).first():
        return row
    raise Refusal("not_found", "There is no such record.")


def _of_own_member(by: User, column: str = "member") -> Q:
    return Q(**{column: by.member_id}) if by.member_id else Q()


def members(by: User) -> QuerySet[Member]:
    return Member.objects.filter(_of_own_member(by, "code")).prefetch_related("admissions")


def member(by: User, code: str, *, field: str = "") -> Member:
    if visible := Member.objects.filter(_of_own_member(by, "code"), code=code).first():
        return visible
    raise Refusal("not_found", "There is no member %(code)s.", field=field, code=code)


def count_suspended_members() -> int:
    return Member.objects.filter(access_suspended=True).count()


def market(code: str) -> str:
    if code not in MARKETS:
        raise Refusal("not_found", "There is no market %(code)s.", code=code)
    return code


def admitted_markets(member: Member) -> list[str]:
    admitted = {admission.market for admission in member.admissions.all()}
    return [code for code in MARKETS if code in admitted]


def admitted_since(member: Member) -> dict[str, date]:
    return {admission.market: admission.since for admission in member.admissions.all()}


def markets_with_checklist(member: Member) -> list[str]:
    return list(member.checklists.values_list("market", flat=True))


def details_seen_by(by: User, member: Member) -> dict[str, Any]:
    """A member's details, with None for those that `by` may not see."""
    public = ("code", "name", "nip", "lei", "brokerage_house", "own_software", "self_trade_protection")
    contacts = by.role in access.CONTACT_READERS
    return {name: getattr(member, name) for name in (*public, "access_suspended")} | {
        "markets": admitted_markets(member),
        "address": member.address if contacts else None,
        "contact_email": member.contact_email if contacts else None,
        "otc_code": member.otc_code if by.role in roles.BROKERS else None,
    }


def users(by: User) -> QuerySet[User]:
    visible = {
        Role.BOARD: Q(),
        Role.SUPERVISOR: Q(),
        Role.SUPERVISING_BROKER: _of_own_member(by),
        Role.REGISTRAR: Q(role=Role.HOLDER),
    }.get(Role(by.role), Q(pk=by.pk))
    rows: QuerySet[User] = User.objects.filter(visible).annotate(second_factor=factors.is_on_annotation())
    return rows


def users_of(by: User, member: str) -> QuerySet[User]:
    return users(by).filter(member=member)


def only_user_of(by: User, member: str) -> User:
    """The contact who was invited when this member's application was accepted, a moment ago."""
    return users_of(by, member).get()


def active_user_names(by: User) -> list[tuple[int, str]]:
    return list(users(by).filter(is_active=True).order_by("name", "id").values_list("id", "name"))


def user(by: User, user_id: int) -> User:
    return _get_or_refuse(users(by).select_related("member"), user_id)


def state_of(person: User) -> str:
    return "revoked" if not person.is_active else "invited" if person.invited else "active"


def accounts(by: User) -> QuerySet[Account]:
    # A holder works with the member's own rights, and has no need of its clients' names.
    return Account.objects.filter(_of_own_member(by), Q(kind=Account.Kind.OWN) if by.role == Role.HOLDER else Q())


def account(by: User, code: str) -> Account:
    return _get_or_refuse(accounts(by).select_related("member"), code)


def api_keys(by: User) -> QuerySet[ApiKey]:
    visible = {Role.BOARD: Q(), Role.SUPERVISING_BROKER: _of_own_member(by, "user__member")}.get(
        Role(by.role), Q(user=by)
    )
    return ApiKey.objects.filter(visible).select_related("user")


def api_key(by: User, key_id: int) -> ApiKey:
    return _get_or_refuse(api_keys(by), key_id)


def applications(by: User) -> QuerySet[Application]:
    """The registrar decides those that ask for a register account alone."""
    return Application.objects.filter(Q(markets=[]) if by.role == Role.REGISTRAR else Q())


def application(by: User, application_id: int) -> Application:
    return _get_or_refuse(applications(by), application_id)


def waiting_applications(by: User) -> int:
    return applications(by).filter(status=Application.Status.WAITING).count()


def open_checklists(by: User) -> QuerySet[Checklist]:
    """Requests for admission that await a decision; for the clearing house, those that await its confirmation."""
    admitted = Admission.objects.filter(member=OuterRef("member"), market=OuterRef("market"))
    waiting = Checklist.objects.filter(_of_own_member(by), ~Exists(admitted)).select_related("member")
    if by.role == Role.CLEARING:
        return waiting.filter(market__in=REGULATED).exclude(evidence__requirement=Requirement.CLEARING)
    return waiting


def progress(member: Member, market: str) -> Progress:
    brokers = list(member.users.filter(role__in=roles.BROKERS, is_active=True))
    on_record = {
        Requirement.SUPERVISING_BROKER: any(broker.role == Role.SUPERVISING_BROKER for broker in brokers),
        Requirement.LEI: bool(member.lei),
        Requirement.EXAM: any(broker.exam_passed_on for broker in brokers),
        Requirement.LICENCES: bool(brokers) and all(map(checklists.is_licensed, brokers)),
    }
    stored = Evidence.objects.filter(checklist__member=member, checklist__market=market)
    confirmed = {evidence.requirement: evidence for evidence in stored}
    # A member with a trading key uses its own software, whatever it has declared.
    software = member.own_software or ApiKey.objects.filter(user__in=brokers, read_only=False, revoked_at=None).exists()

    def item(requirement: Requirement) -> Item:
        if evidence := confirmed.get(requirement):
            return Item(requirement, True, note=evidence.note, confirmed_at=evidence.at)
        return Item(requirement, on_record.get(requirement, False), software or requirement != Requirement.CONFORMANCE)

    opened, admitted = (rows.filter(market=market).exists() for rows in (member.checklists, member.admissions))
    return Progress(
        member, market, opened, admitted, [item(requirement) for requirement in checklists.requirements(market)]
    )


def untested_markets(member: Member) -> list[str]:
    """The regulated markets to which the member is admitted without a conformance test on record."""
    tested = member.checklists.filter(evidence__requirement=Requirement.CONFORMANCE).values("market")
    admitted = member.admissions.exclude(market__in=tested).order_by("market").values_list("market", flat=True)
    return [market for market in admitted if MARKETS[market].regulated]


def live_orders(code: str) -> QuerySet[Order]:
    return Order.objects.filter(member=code, status__in=LIVE)


def count_live_orders(code: str, *, market: str | None = None) -> int:
    orders = live_orders(code)
    return (orders.filter(instrument__market=market) if market else orders).count()
