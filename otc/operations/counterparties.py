"""Finding the other party by its code, without letting anyone learn codes by trying them."""

from dataclasses import dataclass

from django.db.models import F

from exchange.members.models import Member
from exchange.rules.markets import RPM
from exchange.rules.refusal import Refusal
from exchange.sequencer.turn import Turn
from otc import events, parameters, queries
from otc.models import CodeMisses


@dataclass(frozen=True)
class NamingAttempt:
    """Journals the refusal of a command that names a counterparty, and counts a wrong OTC code after the rollback."""

    event: events.OtcRefused

    def record(self, turn: Turn, refusal: Refusal) -> None:
        self.event.record(turn, refusal)
        if refusal.code == "unknown_counterparty" and self.event.cleared:
            count_wrong_code(turn, self.event.member)


def count_wrong_code(turn: Turn, member: str) -> None:
    misses, _created = CodeMisses.objects.get_or_create(member_id=member, day=turn.today)
    CodeMisses.objects.filter(id=misses.id).update(count=F("count") + 1)


def find(turn: Turn, member: str, code: str, *, cleared: bool, field: str) -> Member:
    """The member that `code` names.

    Call this after every other check, so that no other refusal reveals whether the code was right.
    """
    reference = turn.reference
    if cleared:
        _require_tries_left(turn, member, code, field)
        counterparty = next((candidate for candidate in reference.members.values() if candidate.otc_code == code), None)
    else:
        counterparty = reference.members.get(code)
    if (
        counterparty
        and counterparty.code != member
        and (counterparty.code, RPM) in reference.admissions
        and not counterparty.access_suspended
    ):
        return counterparty
    raise Refusal(
        "unknown_counterparty",
        "No other member deals under this code. A cleared deal takes the OTC code, an uncleared one the member code.",
        field=field,
    )


def _require_tries_left(turn: Turn, member: str, code: str, field: str) -> None:
    allowed = turn.reference.value(parameters.CODE_MISSES, turn.today)
    limit_reached = CodeMisses.objects.filter(member=member, day=turn.today, count__gte=allowed)
    if limit_reached.exists() and not queries.codes_used_by(member).filter(named_as=code).exists():
        raise Refusal(
            "throttled",
            "Wrong OTC codes tried today: %(allowed)s. Until tomorrow, only codes that you have used before are taken.",
            field=field,
            allowed=allowed,
        )
