"""Notices to users, written in the transaction of the change that they report."""

from django.db.models import Q
from django.utils import timezone

from exchange.members import roles
from exchange.members.language import in_every_language
from exchange.members.models import Admission, Notice, User
from exchange.rules.refusal import Phrase
from exchange.sequencer.staging import StagedTable
from exchange.sequencer.turn import Turn

_NOTICES = StagedTable(Notice)


def members(*codes: str) -> Q:
    """The users of these members. Audiences combine with `|`."""
    return Q(member__in=codes)


def admitted_to(market: str) -> Q:
    return Q(member__in=Admission.objects.filter(market=market).values("member"))


def staff(group: roles.Roles) -> Q:
    return Q(role__in=group)


def notify(turn: Turn, to: Q, kind: str, subject: Phrase, body: Phrase, *, link: str = "", mail: bool = True) -> None:
    """Put a notice in the inbox of each active user in `to`. `link` is a path on this site."""
    notice = {
        "address": "",
        "at": turn.now,
        "kind": kind,
        "subjects": in_every_language(subject),
        "bodies": in_every_language(body),
        "link": link,
        "mail_due_at": timezone.now() if mail else None,
        "mail_attempts": 0,
    }
    for user, member in list(User.objects.filter(to, is_active=True).order_by("id").values_list("id", "member")):
        turn.stage(_NOTICES, notice | {"user_id": user})
        if member:
            turn.concerns(member)
        else:
            turn.concerns_everyone()


def write_to(turn: Turn, address: str, language: str, kind: str, subject: Phrase, body: Phrase, *, link: str) -> None:
    """Mail somebody who is no user."""
    subjects, bodies = ({language: in_every_language(text)[language]} for text in (subject, body))
    Notice.objects.create(
        address=address, at=turn.now, kind=kind, subjects=subjects, bodies=bodies, link=link, mail_due_at=timezone.now()
    )
