"""Agreements, exemptions and compliance. A member sees its own."""

from collections.abc import Iterator
from datetime import date, datetime

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import OuterRef, Q, QuerySet

from exchange.control.events import BandChanged, BandRestored
from exchange.control.models import BandChange
from exchange.markets.reference import Reference
from exchange.members.models import User
from exchange.rules import compliance
from exchange.rules.calendar import DAY, day_of, moment
from exchange.rules.compliance import Period, Quote
from exchange.rules.refusal import Refusal
from exchange.sequencer import clock
from exchange.sequencer.models import Entry
from exchange.supervision.models import Agreement, ComplianceReport, Exemption
from exchange.trading.queries.session_history import session_history

Verdict = ComplianceReport.Verdict


def _all_agreements() -> QuerySet[Agreement]:
    covered = Agreement.instruments.through.objects.filter(agreement=OuterRef("pk")).order_by("instrument")
    codes = ArraySubquery(covered.values("instrument"))
    return Agreement.objects.select_related("member").annotate(instrument_codes=codes)  # type: ignore[no-redef]


def agreements_seen_by(user: User) -> QuerySet[Agreement]:
    return _all_agreements().filter(member=user.member_id) if user.member_id else _all_agreements()


def agreement_of(user: User, agreement_id: int) -> Agreement:
    for agreement in agreements_seen_by(user).filter(id=agreement_id):
        return agreement
    raise Refusal("not_found", "There is no agreement %(id)s.", id=agreement_id)


def public_agreements() -> QuerySet[Agreement]:
    """The agreements that are or were in force."""
    return _all_agreements().exclude(started_at=None)


def exemptions_seen_by(user: User) -> QuerySet[Exemption]:
    exemptions = Exemption.objects.all()
    return exemptions.filter(Q(member=None) | Q(member=user.member_id)) if user.member_id else exemptions


def exemption_of(user: User, exemption_id: int) -> Exemption:
    for exemption in exemptions_seen_by(user).filter(id=exemption_id):
        return exemption
    raise Refusal("not_found", "There are no exceptional circumstances with the number %(id)s.", id=exemption_id)


def reports_seen_by(user: User) -> QuerySet[ComplianceReport]:
    reports = ComplianceReport.objects.select_related("agreement")
    return reports.filter(agreement__member=user.member_id) if user.member_id else reports


def reports_of(agreement: Agreement) -> QuerySet[ComplianceReport]:
    return agreement.reports.all()


def measured_so_far(agreement: Agreement) -> list[ComplianceReport]:
    """Unsaved reports of today's session up to now. Empty unless the session is under way."""
    now = clock.now()
    session = Reference().calendar.session(agreement.market, day_of(now))
    running = session and now in session and agreement.status == Agreement.Status.ACTIVE
    return measured(agreement, day_of(now), until=now) if running else []


def measured(agreement: Agreement, day: date, *, until: datetime) -> list[ComplianceReport]:
    """Unsaved reports of a day's session up to `until`, from the journal: one for each instrument that was quoted."""
    if agreement.started_at is None:
        return []
    in_force = agreement.started_at, agreement.ended_at or until
    reports = []
    for code in sorted(instrument.code for instrument in agreement.instruments.all() if instrument.is_quoted(day)):
        history = session_history(code, day, until=until)
        presence = compliance.measure(
            (
                Quote(spell.side, spell.price_grosze, spell.remaining, spell.start, spell.end)
                for spell in history.spells
                if spell.account == agreement.account_id
            ),
            trading=[(max(start, in_force[0]), min(end, in_force[1])) for start, end in history.periods],
            exempt=[*_exemption_periods(agreement, code, day, until), *_extreme_periods(code, day, until)],
            min_quantity=agreement.min_quantity,
            max_spread_bp=agreement.max_spread_bp,
        )
        share_bp = presence.share_bp
        met = Verdict.MET if (share_bp or 0) >= agreement.min_presence_bp else Verdict.MISSED
        reports.append(
            ComplianceReport(
                agreement=agreement,
                instrument_id=code,
                day=day,
                obliged=presence.obliged,
                exempt=presence.exempt,
                quoted=presence.quoted,
                presence_bp=share_bp,
                verdict=Verdict.EXEMPT if share_bp is None else met,
            )
        )
    return reports


def _exemption_periods(agreement: Agreement, instrument: str, day: date, until: datetime) -> list[Period]:
    exemptions = Exemption.objects.filter(
        Q(member=None) | Q(member=agreement.member_id),
        Q(instrument=None) | Q(instrument=instrument),
        Q(until=None) | Q(until__gt=moment(day)),
        market=agreement.market,
    )
    return [(exemption.since, exemption.until or until) for exemption in exemptions]


def _extreme_periods(instrument: str, day: date, until: datetime) -> Iterator[Period]:
    """Extreme market conditions last from a change of the static band in session to its restoration or the close."""
    kinds = [BandChanged.KIND, BandRestored.KIND]
    entries = Entry.objects.filter(instrument=instrument, at__gte=moment(day), at__lt=moment(day + DAY), kind__in=kinds)
    since = None
    for entry in entries.order_by("seq"):
        change = BandChanged.read(entry) if entry.kind == BandChanged.KIND else BandRestored.read(entry)
        if isinstance(change, BandChanged) and change.extreme:
            since = since or entry.at
            # A change without an end lasts to the close: when a later, timed change ends, this width returns.
            if not change.until:
                break
        elif since and change.band == BandChange.Band.STATIC:
            yield since, entry.at
            since = None
    if since:
        yield since, until
