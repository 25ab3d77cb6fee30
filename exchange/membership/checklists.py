"""What admission to each market needs, and how far a member has got."""

from dataclasses import dataclass
from datetime import datetime

from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.members import roles
from exchange.members.models import ApiKey, Member, User
from exchange.members.roles import Role
from exchange.membership.models import Evidence
from exchange.rules.markets import MARKETS, RIF, RTPM


class Requirement(models.TextChoices):
    SUPERVISING_BROKER = "supervising_broker", _("A named supervising broker")
    LEI = "lei", _("A valid LEI")
    EXAM = "exam", _("A broker who passed the exchange's exam")
    LICENCES = "licences", _("A licence number or an exemption for every broker")
    CLEARING = "clearing", _("Clearing arrangements, its own or through a clearing member")
    LEGAL_PERSONALITY = "legal_personality", _("Legal personality")
    UNDERTAKING = "undertaking", _("An undertaking to keep the rules")
    TECHNICAL_MEANS = "technical_means", _("The technical means to trade")
    UNION_REGISTRY = "union_registry", _("An account in the Union Registry")
    CONFORMANCE = "conformance", _("A passed conformance test of own software and algorithms")


# The other requirements are read off the firm's and its brokers' records.
CONFIRMED_BY: dict[str, Role] = {
    Requirement.CLEARING: Role.CLEARING,
    Requirement.LEGAL_PERSONALITY: Role.BOARD,
    Requirement.UNDERTAKING: Role.BOARD,
    Requirement.TECHNICAL_MEANS: Role.BOARD,
    Requirement.UNION_REGISTRY: Role.BOARD,
    Requirement.CONFORMANCE: Role.BOARD,
}
_ONE_MARKET_ONLY = {Requirement.UNION_REGISTRY: RIF, Requirement.LICENCES: RTPM}


@dataclass(frozen=True)
class Item:
    requirement: Requirement
    met: bool
    # The conformance test is listed for every firm, and needed only with own software.
    needed: bool = True
    note: str = ""
    confirmed_at: datetime | None = None

    @property
    def confirmed_by(self) -> str:
        return CONFIRMED_BY.get(self.requirement, "")

    @property
    def state(self) -> str:
        return "met" if self.met else "missing" if self.needed else "not_needed"


@dataclass(frozen=True)
class Progress:
    member: Member
    market: str
    opened: bool
    admitted: bool
    items: list[Item]

    @property
    def missing(self) -> list[Requirement]:
        return [item.requirement for item in self.items if item.state == "missing"]

    @property
    def state(self) -> str:
        return "admitted" if self.admitted else "applied" if self.opened else "none"


def requirements(market: str) -> list[Requirement]:
    if not MARKETS[market].regulated:
        return [Requirement.SUPERVISING_BROKER]
    return [one for one in Requirement if _ONE_MARKET_ONLY.get(one, market) == market]


def is_licensed(broker: User) -> bool:
    return bool(broker.licence_number or broker.licence_exemption)


def progress(member: Member, market: str) -> Progress:
    brokers = list(member.users.filter(role__in=roles.BROKERS, is_active=True))
    on_record = {
        Requirement.SUPERVISING_BROKER: any(broker.role == Role.SUPERVISING_BROKER for broker in brokers),
        Requirement.LEI: bool(member.lei),
        Requirement.EXAM: any(broker.exam_passed_on for broker in brokers),
        Requirement.LICENCES: bool(brokers) and all(map(is_licensed, brokers)),
    }
    seen = {one.requirement: one for one in Evidence.objects.filter(checklist__member=member, checklist__market=market)}
    # A trading key is for software, whatever the firm has declared.
    software = member.own_software or ApiKey.objects.filter(user__in=brokers, read_only=False, revoked_at=None).exists()

    def item(requirement: Requirement) -> Item:
        if evidence := seen.get(requirement):
            return Item(requirement, True, note=evidence.note, confirmed_at=evidence.at)
        return Item(requirement, on_record.get(requirement, False), software or requirement != Requirement.CONFORMANCE)

    opened, admitted = (rows.filter(market=market).exists() for rows in (member.checklists, member.admissions))
    return Progress(member, market, opened, admitted, [item(one) for one in requirements(market)])


def untested_markets(member: Member) -> list[str]:
    """Where the member is admitted, and its software would need a conformance test that is not on record."""
    tested = member.checklists.filter(evidence__requirement=Requirement.CONFORMANCE).values("market")
    admitted = member.admissions.exclude(market__in=tested).order_by("market").values_list("market", flat=True)
    return [market for market in admitted if MARKETS[market].regulated]
