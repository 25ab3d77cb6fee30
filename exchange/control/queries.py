"""Reading decisions, requests and the state of the venue."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db.models import Count, Max, QuerySet

from exchange.control import events
from exchange.control.models import (
    BandChange,
    ConsultedMember,
    PublishedCalendar,
    RemovalRequest,
    Request,
    Requester,
    SettingChange,
    SuspensionRequest,
)
from exchange.markets import parameters
from exchange.markets.models import Instrument, ReferencePrice, SessionChange, Suspension
from exchange.markets.parameters import Parameter
from exchange.markets.reference import Reference
from exchange.members.models import Member, User
from exchange.rules.calendar import DAY, WARSAW, Phase, Session, day_of, moment
from exchange.rules.markets import MARKETS, RTPM, STANDING_HOURS
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import timetable
from exchange.sequencer.models import Entry, ScheduledStep
from exchange.trading.events import OrderRefused


def suspensions() -> QuerySet[Suspension]:
    return Suspension.objects.all()


def suspension(suspension_id: int) -> Suspension:
    for suspension in Suspension.objects.filter(id=suspension_id):
        return suspension
    raise Refusal("not_found", "There is no suspension %(id)s.", id=suspension_id)


def active_suspensions() -> QuerySet[Suspension]:
    return Suspension.objects.filter(ended_at=None).order_by("id")


def suspensions_awaiting_consent() -> QuerySet[Suspension]:
    return active_suspensions().filter(requested_by=Requester.CLEARING, consented_at=None)


def scope_code(decision: Suspension | Request) -> str:
    return decision.instrument_id or decision.market


def reach_of(request: RemovalRequest) -> str | Phrase:
    return scope_code(request) or Phrase("all markets")


def needs_consent(suspension: Suspension) -> bool:
    return suspension.requested_by == Requester.CLEARING and suspension.consented_at is None


def overlaps(suspension: Suspension, other: Suspension) -> bool:
    """Whether the two suspensions cover an instrument in common."""
    instruments = {suspension.instrument_id, other.instrument_id} - {None}
    return suspension.market == other.market and len(instruments) < 2


def suspension_requests() -> QuerySet[SuspensionRequest]:
    return SuspensionRequest.objects.all()


def waiting_suspension_requests() -> QuerySet[SuspensionRequest]:
    return SuspensionRequest.objects.filter(decided_at=None)


def suspension_request(request_id: int) -> SuspensionRequest:
    for request in SuspensionRequest.objects.filter(id=request_id):
        return request
    raise Refusal("not_found", "There is no request %(id)s.", id=request_id)


def removal_requests(user: User) -> QuerySet[RemovalRequest]:
    """A member's own, or all of them for the staff."""
    requests = RemovalRequest.objects.select_related("by")
    return requests.filter(member=user.member_id) if user.member_id else requests


def waiting_removal_requests() -> QuerySet[RemovalRequest]:
    return RemovalRequest.objects.filter(decided_at=None)


def removal_request(user: User, request_id: int) -> RemovalRequest:
    for request in removal_requests(user).filter(id=request_id):
        return request
    raise Refusal("not_found", "There is no request %(id)s.", id=request_id)


def session_changes() -> QuerySet[SessionChange]:
    return SessionChange.objects.all()


def published_calendars() -> QuerySet[PublishedCalendar]:
    return PublishedCalendar.objects.all()


def is_calendar_published(year: int) -> bool:
    return PublishedCalendar.objects.filter(year=year).exists()


def hours_of(session: Session | None) -> str:
    if session is None:
        return ""
    return "\N{EN DASH}".join(f"{edge.astimezone(WARSAW):%H:%M}" for edge in (session.opens, session.closes))


def parameter(key: str) -> Parameter:
    if key not in (declared := parameters.declared()):
        raise Refusal("not_found", "There is no setting %(key)s.", key=key)
    return declared[key]


def setting_changes(key: str) -> QuerySet[SettingChange]:
    return SettingChange.objects.filter(key=key).select_related("by")


def setting_change(change_id: int) -> SettingChange:
    for change in SettingChange.objects.filter(id=change_id):
        return change
    raise Refusal("not_found", "There is no change %(id)s.", id=change_id)


@dataclass(frozen=True)
class Setting:
    parameter: Parameter
    value: int
    next_change: SettingChange | None


def settings(today: date) -> dict[str, Setting]:
    coming = SettingChange.objects.filter(holds_from__gt=today, replaced_at=None).order_by("-holds_from", "id")
    reference = Reference()
    nearest = {change.key: change for change in coming}
    return {
        key: Setting(declared, reference.value(declared, today), nearest.get(key))
        for key, declared in parameters.declared().items()
    }


def quarter_start(day: date) -> date:
    return date(day.year, day.month - (day.month - 1) % 3, 1)


def reference_prices(instrument: Instrument) -> QuerySet[ReferencePrice]:
    return instrument.reference_prices.all()


def without_reference_price(today: date) -> QuerySet[Instrument]:
    banded = [code for code, market in MARKETS.items() if market.has_static_band]
    return Instrument.objects.quoted_on(today).filter(market__in=banded, reference_price_grosze=None)


def stale_reference_prices(today: date) -> QuerySet[Instrument]:
    """The instruments whose reference price stood through the whole of the last calendar quarter."""
    dated = Instrument.objects.quoted_on(today).alias(set_on=Max("reference_prices__day"))
    return dated.filter(set_on__lt=quarter_start(quarter_start(today) - DAY))


def due_for_review(today: date) -> QuerySet[Instrument]:
    return Instrument.objects.quoted_on(today).filter(review_on__lte=today)


def band_changes(code: str) -> QuerySet[BandChange]:
    return BandChange.objects.filter(instrument=code)


def timed_band_changes(code: str) -> QuerySet[BandChange]:
    """The timed changes that are still in force: at most one for each band."""
    return BandChange.objects.filter(instrument=code, ended_at=None).exclude(until=None)


def is_extreme(reference: Reference, now: datetime, instrument: Instrument, static_band_bp: int | None) -> bool:
    """Whether giving the static band this width now would count as extreme market conditions."""
    session = reference.calendar.session(instrument.market, day_of(now))
    timed = timed_band_changes(instrument.code).filter(band=BandChange.Band.STATIC).first()
    # Returning early to the standing width ends the extreme conditions, and does not count as new ones.
    standing_bp = timed.restores_bp if timed else instrument.static_band_bp
    return session is not None and now in session and static_band_bp != standing_bp


def band_warned_at(code: str, today: date) -> datetime | None:
    """When members were warned that the static band would change today, unless it has changed since."""
    warned_at = None
    kinds = (events.BandWarning.KIND, events.BandChanged.KIND)
    for entry in Entry.objects.filter(instrument=code, kind__in=kinds).order_by("seq"):
        if entry.kind == events.BandWarning.KIND:
            if day_of(events.BandWarning.read(entry).expected_at) == today:
                warned_at = entry.at
        elif events.BandChanged.read(entry).band == BandChange.Band.STATIC:
            warned_at = None
    return warned_at


def admitted_members() -> QuerySet[Member]:
    """The members that are admitted to at least one market."""
    return Member.objects.exclude(admissions=None).order_by("code")


def members_admitted_to(market: str) -> QuerySet[Member]:
    return Member.objects.filter(admissions__market=market).order_by("name", "code")


def consulted_members() -> QuerySet[ConsultedMember]:
    """A member is left out while it is not admitted to RTPM."""
    return ConsultedMember.objects.filter(member__admissions__market=RTPM).select_related("member")


def in_balancing(today: date) -> QuerySet[Instrument]:
    return Instrument.objects.quoted_on(today).filter(state__balancing_until__isnull=False)


def scheduled_steps() -> QuerySet[ScheduledStep]:
    return ScheduledStep.objects.all()


def scheduled_step(step_id: int) -> ScheduledStep:
    for step in ScheduledStep.objects.filter(id=step_id):
        return step
    raise Refusal("not_found", "There is no step %(id)s.", id=step_id)


def failed_steps() -> QuerySet[ScheduledStep]:
    # Excluding what is done lets the database use the index of open steps.
    open_steps = ScheduledStep.objects.exclude(state=ScheduledStep.State.DONE)
    return open_steps.filter(state=ScheduledStep.State.FAILED).order_by("due_at", "id")


def label_of_step(scheduled: ScheduledStep) -> str:
    step = timetable.steps().get(scheduled.step)
    return str(step.label) if step else scheduled.step


@dataclass(frozen=True)
class MarketState:
    code: str
    phase: Phase
    session: Session | None
    next_change_at: datetime
    next_phase: Phase
    suspended: bool
    halted: bool


def market_states(reference: Reference, now: datetime) -> list[MarketState]:
    calendar = reference.calendar
    suspended = {suspension.market for suspension in reference.suspensions if suspension.instrument_id is None}
    return [
        MarketState(
            code,
            calendar.phase(code, now),
            calendar.session(code, day_of(now)),
            *calendar.next_phase(code, now),
            suspended=code in suspended,
            halted=reference.is_halted(code),
        )
        for code in MARKETS
    ]


def throttles(today: date) -> list[dict[str, Any]]:
    """Each exchange member's limit, and how many of its orders were refused over it in this month."""
    reference = Reference()
    refusals = Entry.objects.filter(
        at__gte=moment(today.replace(day=1)), kind=OrderRefused.KIND, data__code="throttled"
    )
    excess = dict(refusals.values_list("member").annotate(count=Count("seq")))
    admitted = {member for member, _market in reference.admissions}
    return [
        {
            "member": code,
            "name": member.name,
            "orders_per_second": member.orders_per_second,
            "excess": excess.get(code, 0),
        }
        for code, member in reference.members.items()
        if code in admitted or member.orders_per_second
    ]


def known_market(code: str) -> str:
    """Return `code` if the calendar has sessions for it, as it has for OTC too. Refuse any other."""
    if code not in STANDING_HOURS:
        raise Refusal("not_found", "There is no market %(code)s.", code=code)
    return code
