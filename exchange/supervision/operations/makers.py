"""Concluding, starting and ending market makers' agreements, and measuring compliance after each session."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy

from exchange.control.operations.notifying import announce_decision
from exchange.markets.models import Instrument, MarketMaker
from exchange.markets.operations import enrolment
from exchange.members.models import Account, User
from exchange.rules.calendar import DAY, Session, moment
from exchange.rules.markets import MARKETS
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import scaled
from exchange.sequencer import notices, timetable
from exchange.sequencer.runner import sequenced
from exchange.sequencer.timetable import Slot, Step
from exchange.sequencer.turn import Turn
from exchange.supervision import events
from exchange.supervision.models import Agreement, ComplianceReport
from exchange.supervision.operations import audiences
from exchange.supervision.queries import makers as queries

MAX_INSTRUMENTS = 20
Status = Agreement.Status


def conclude_agreement(
    *,
    by: User,
    member: str,
    account: str,
    instruments: Sequence[str],
    min_quantity: int,
    max_spread_bp: int,
    min_presence_bp: int,
    first_day: date | None = None,
    reason: str = "",
) -> Agreement:
    """Record an agreement. A new `account` is opened, and takes no orders until the clearing house confirms it."""
    with sequenced(by) as turn:
        turn.reference.member(member)
        covered = _coverable(turn, member, instruments)
        turn.reference.require_admitted(member, covered[0].market)
        if first_day and first_day < turn.today:
            raise Refusal("invalid", "Give today's date or a later one.", field="first_day")
        _provide_account(turn, member, account)
        agreement = Agreement.objects.create(
            member_id=member,
            account_id=account,
            market=covered[0].market,
            min_quantity=min_quantity,
            max_spread_bp=max_spread_bp,
            min_presence_bp=min_presence_bp,
            first_day=first_day or turn.today,
        )
        agreement.instruments.set(covered)
        turn.journal(
            events.MakerAgreed(
                member=member,
                agreement=agreement.id,
                account=account,
                instruments=agreement.instrument_codes,
                min_quantity=min_quantity,
                max_spread_bp=max_spread_bp,
                min_presence_bp=min_presence_bp,
                first_day=agreement.first_day,
                reason=reason,
            )
        )
        text = Phrase(
            "The agreement with %(member)s starts once the clearing house has confirmed the account %(account)s.",
            member=member,
            account=account,
        )
        _notify(turn, agreement, audiences.CLEARING | audiences.brokers_of(member), text)
        return agreement


def _coverable(turn: Turn, member: str, codes: Sequence[str]) -> list[Instrument]:
    covered = [turn.reference.instrument(code, field="instruments") for code in sorted(set(codes))]
    if len({instrument.market for instrument in covered}) != 1:
        raise Refusal("invalid", "An agreement covers instruments of one market.", field="instruments")
    require_regulated(covered[0].market, field="instruments")
    for instrument in covered:
        if not instrument.is_quoted(turn.today):
            raise Refusal(
                "not_quoted", "%(instrument)s is not quoted.", field="instruments", instrument=instrument.code
            )
    running = Agreement.objects.filter(member=member, instruments__in=covered).exclude(status=Status.ENDED)
    if other := running.order_by("id").first():
        raise Refusal("duplicate", "Agreement %(id)s already covers one of these.", field="instruments", id=other.id)
    return covered


def require_regulated(market: str, *, field: str) -> None:
    if not MARKETS[market].regulated:
        raise Refusal("not_allowed", "Only RIF and RTPM have market makers.", field=field)


def _provide_account(turn: Turn, member: str, code: str) -> None:
    account = turn.reference.accounts.get(code)
    if account is None and not Account.objects.filter(code__iexact=code).exists():
        enrolment.add_account(turn, member, code, kind=Account.Kind.MARKET_MAKER, active=False)
    elif account is None or (account.member_id, account.kind) != (member, Account.Kind.MARKET_MAKER):
        raise Refusal(
            "invalid",
            "A market maker quotes on a separate account. Give a new code, or its market maker's account.",
            field="account",
        )


def confirm_account(*, by: User, agreement_id: int) -> Agreement:
    """The clearing house confirms that it keeps the market maker's separate account."""
    with sequenced(by) as turn:
        agreement = queries.agreement_of(by, agreement_id)
        if agreement.status != Status.UNCONFIRMED:
            raise Refusal("wrong_state", "This agreement does not await the clearing house.")
        Account.objects.filter(code=agreement.account_id).update(active=True)
        turn.reference_changed()
        agreement.status = Status.CONFIRMED
        agreement.confirmed_at = turn.now
        turn.journal(
            events.MakerAccountConfirmed(
                member=agreement.member_id, agreement=agreement.id, account=agreement.account_id
            )
        )
        _apply_dates(turn, agreement)
        return agreement


def end_agreement(*, by: User, agreement_id: int, reason: str, last_day: date | None = None) -> Agreement:
    """End an agreement after `last_day`, or at once."""
    with sequenced(by) as turn:
        agreement = queries.agreement_of(by, agreement_id)
        if agreement.status == Status.ENDED:
            raise Refusal("wrong_state", "This agreement has already ended.")
        if last_day and last_day < (earliest := max(turn.today, agreement.first_day)):
            raise Refusal("invalid", "The last day cannot be before %(day)s.", field="last_day", day=earliest)
        agreement.last_day = last_day or turn.today
        turn.journal(
            events.MakerTerminated(member=agreement.member_id, agreement=agreement.id, last_day=last_day, reason=reason)
        )
        if last_day is None:
            _end(turn, agreement)
            return agreement
        _apply_dates(turn, agreement)
        to = audiences.brokers_of(agreement.member_id) | audiences.SUPERVISOR
        text = Phrase("The agreement with %(member)s ends after %(day)s.", member=agreement.member_id, day=last_day)
        _notify(turn, agreement, to, text)
        return agreement


def _apply_dates(turn: Turn, agreement: Agreement) -> None:
    """Save the agreement, start or end it if its day has come, and schedule the dates that are still ahead."""
    agreement.save()
    if agreement.last_day and agreement.last_day < turn.today:
        _end(turn, agreement)
        return
    if agreement.status == Status.CONFIRMED and agreement.first_day <= turn.today:
        _start(turn, agreement)
    for day in (agreement.first_day, agreement.last_day and agreement.last_day + DAY):
        if day and day > turn.today:
            timetable.schedule(turn, FOLLOW_AGREEMENT, Slot(moment(day), str(agreement.id)))


def _start(turn: Turn, agreement: Agreement) -> None:
    agreement.status = Status.ACTIVE
    agreement.started_at = turn.now
    for code in agreement.instrument_codes:
        MarketMaker.objects.get_or_create(member_id=agreement.member_id, instrument_id=code)
    title = Phrase("%(member)s becomes a market maker", member=agreement.member.name)
    text = Phrase("It has undertaken to quote %(instruments)s.", instruments=", ".join(agreement.instrument_codes))
    _change_status(turn, agreement, events.MakerStarted, "maker_started", title, text)


def _end(turn: Turn, agreement: Agreement) -> None:
    agreement.status = Status.ENDED
    agreement.ended_at = turn.now
    if agreement.started_at is None:
        agreement.save()
        turn.journal(events.MakerEnded(member=agreement.member_id, agreement=agreement.id))
        to = audiences.CLEARING | audiences.brokers_of(agreement.member_id)
        _notify(turn, agreement, to, Phrase("The agreement has ended before it came into force."))
        return
    MarketMaker.objects.filter(member=agreement.member_id, instrument__in=agreement.instrument_codes).delete()
    title = Phrase("The market maker's agreement with %(member)s has ended", member=agreement.member.name)
    text = Phrase("It covered %(instruments)s.", instruments=", ".join(agreement.instrument_codes))
    _change_status(turn, agreement, events.MakerEnded, "maker_ended", title, text)


def _change_status(
    turn: Turn,
    agreement: Agreement,
    event_type: type[events.AgreementEvent],
    notice_kind: str,
    title: Phrase,
    text: Phrase,
) -> None:
    agreement.save()
    turn.reference_changed()
    turn.journal(event_type(member=agreement.member_id, agreement=agreement.id))
    announce_decision(turn, agreement.market, notice_kind, title, text, link=reverse("market-makers"))


def _follow_agreement(turn: Turn, agreement_id: str) -> None:
    for agreement in Agreement.objects.filter(id=int(agreement_id)).exclude(status=Status.ENDED):
        _apply_dates(turn, agreement)


FOLLOW_AGREEMENT = Step(
    "follow_agreement", gettext_lazy("Start or end of a market maker's agreement"), _follow_agreement
)


def report_compliance(turn: Turn, market: str, session: Session) -> None:
    """Measure the session that has just closed, for each agreement that was in force during it."""
    agreements = Agreement.objects.filter(
        Q(ended_at=None) | Q(ended_at__gt=session.opens), market=market, started_at__lt=session.closes
    )
    for agreement in agreements.order_by("id"):
        for report in queries.measured(agreement, turn.today, until=turn.now):
            report.save()
            turn.journal(
                events.MakerMeasured(
                    member=agreement.member_id,
                    agreement=agreement.id,
                    instrument=report.instrument_id,
                    day=report.day,
                    presence_bp=report.presence_bp,
                    verdict=report.verdict,
                )
            )
            if report.verdict == ComplianceReport.Verdict.MISSED:
                text = Phrase(
                    "%(member)s quoted %(instrument)s for %(share)s%% of today's session, and agreed to %(agreed)s%%.",
                    member=agreement.member_id,
                    instrument=report.instrument_id,
                    share=scaled(report.presence_bp or 0, 2),
                    agreed=scaled(agreement.min_presence_bp, 2),
                )
                _notify(turn, agreement, audiences.brokers_of(agreement.member_id) | audiences.BOARD, text)


def _notify(turn: Turn, agreement: Agreement, to: Q, text: Phrase) -> None:
    subject = Phrase("Market maker's agreement %(id)s", id=agreement.id)
    notices.notify(turn, to, "maker_agreement", subject, text, link=reverse("maker-agreement", args=[agreement.id]))
