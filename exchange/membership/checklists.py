"""The requirements for admission to each market, and who confirms each. `queries.progress` fills in a checklist."""

from dataclasses import dataclass
from datetime import datetime

from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.members.models import Member, User
from exchange.members.roles import Role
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


# Nobody confirms the other requirements: they follow from the records of the member and its brokers.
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
    # The conformance test is listed for every member, and needed only with own software.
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
    """A member's checklist and state of admission for one market."""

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
    return [requirement for requirement in Requirement if _ONE_MARKET_ONLY.get(requirement, market) == market]


def is_licensed(broker: User) -> bool:
    return bool(broker.licence_number or broker.licence_exemption)
