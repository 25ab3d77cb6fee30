"""Building the demo on its first start, and moving its clock to just before an auction on every start."""

from collections.abc import Callable
from datetime import date, datetime, time

from django.db import connection
from django.utils import timezone

from exchange.control.operations.announcements import publish_announcement
from exchange.markets.reference import Reference
from exchange.members.models import Notice, User
from exchange.members.roles import Role
from exchange.publication.models import Announcement
from exchange.rules.calendar import day_of, moment
from exchange.sandbox import operations as sandbox
from exchange.sandbox.demo import agenda, founding, routine, scenes, supplies
from exchange.sandbox.demo.scenes.days import Days
from exchange.sandbox.demo.stage import Scene, Stage
from exchange.sequencer import clock
from exchange.signin.operations.own_user import mark_all_read

HISTORY_DAYS = 60
_UNREAD_NOTICES = 3
_PROGRESS_REPORTS = 8
# This announcement is published last, so it shows that the demo was built to the end.
_WELCOME = "Welcome to the demo"

Progress = Callable[[str], None]


def prepare(progress: Progress, *, today: date | None = None, days: int = HISTORY_DAYS) -> None:
    """Called on every start of the demo, on a migrated sandbox, before the site opens."""
    with connection.cursor() as cursor:
        # An interrupted build is redone from scratch, so no commit needs to wait for the disk.
        cursor.execute("SET synchronous_commit = off")
        if Announcement.objects.filter(titles__en=_WELCOME).exists():
            _reopen()
        else:
            progress(f"Making the demo: fictional firms and {days} days of trading. Only the first start does this.")
            build(today=today, days=days, progress=progress)
            cursor.execute("ANALYZE")
        cursor.execute("RESET synchronous_commit")
    sandbox.start_clock()
    progress(f"The demo's clock says {timezone.localtime(clock.now()):%A %-d %B %Y, %H:%M}, shortly before an auction.")


def build(*, today: date | None = None, days: int = 0, progress: Progress = lambda line: None) -> None:
    """Replace the sandbox with the demo, its clock stopped before the auction of the last session up to `today`.

    The history goes back `days` days, and at least three sessions, which hold one of everything.
    """
    plan = Days.ending(today or day_of(timezone.now()), days)
    sandbox.empty(now=moment(plan.first, time(7)))
    founding.enrol()
    stage = Stage(plan.today, with_visitors=True)
    founding.set_up(stage)
    supplies.replenish(stage)
    # On the last morning the visitors' members have only the orders that their scenes give them.
    last_morning = moment(plan.today)
    others = Stage(plan.first)
    opening = agenda.opening_after(Reference().calendar, last_morning)
    usual = _usual_trading(stage, others, last_morning, opening)
    stage.play([usual, *scenes.every(stage, plan), _report_progress(stage.now, opening, progress)], opening)
    _quieten_notices()
    publish_announcement(
        by=stage.staff_user(Role.BOARD),
        title_pl="Witamy w wersji demonstracyjnej",
        body_pl="Wszystkie firmy, ceny i transakcje są tu fikcyjne. Zaloguj się w dowolnej roli i złóż zlecenie.",
        title_en=_WELCOME,
        body_en="Every firm, price and trade here is fictional. Sign in with any role, and place an order.",
    )


def _usual_trading(everyone: Stage, simulated: Stage, last_morning: datetime, opening: datetime) -> Scene:
    yield from routine.ordinary_days(everyone, last_morning - datetime.resolution)
    simulated.now = last_morning
    for at in routine.ordinary_days(simulated, opening):
        yield at
        simulated.now = at


def _report_progress(since: datetime, until: datetime, progress: Progress) -> Scene:
    for part in range(1, _PROGRESS_REPORTS + 1):
        yield (at := since + (until - since) * part / _PROGRESS_REPORTS)
        progress(f"  {100 * part // _PROGRESS_REPORTS:3}%  traded and cleared up to {day_of(at)}")


def _reopen() -> None:
    sandbox.stop_clock()
    now = clock.now()
    opening = agenda.opening_after(Reference().calendar, now)
    if opening > now:
        routine.skip_to(opening)
        _quieten_notices()


def _quieten_notices() -> None:
    """Cancel the e-mails of past notices, and mark all but each user's latest few as read."""
    Notice.objects.exclude(mail_due_at=None).update(mail_due_at=None)
    for user in User.objects.order_by("id"):
        older = Notice.objects.filter(user=user).order_by("-id").values_list("id", flat=True)
        for last_read in older[_UNREAD_NOTICES : _UNREAD_NOTICES + 1]:
            mark_all_read(by=user, up_to=last_read)
