"""Position limits and hedging codes."""

from django.db.models import Max, Q
from django.urls import reverse

from exchange.control.operations.notifying import announce_decision, with_reason
from exchange.members.models import User
from exchange.rules.markets import RIF
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Quantity, Unit
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.supervision import events
from exchange.supervision.models import HedgingApplication, PositionLimit
from exchange.supervision.operations import audiences
from exchange.supervision.queries import positions as queries
from exchange.trading.models import BrokerDefaults, HedgingCode
from exchange.trading.queries import unsettled_trades

Status = HedgingApplication.Status
_DECISIONS: dict[Status, type[events.HedgingDecision]] = {
    Status.GRANTED: events.HedgingGranted,
    Status.REJECTED: events.HedgingRejected,
    Status.REVOKED: events.HedgingRevoked,
}


def carry_positions(turn: Turn) -> None:
    """Add to `CarriedPositions` each RIF instrument's trades before its first unsettled one, since they are final."""
    for code in [instrument.code for instrument in turn.reference.instruments.values() if instrument.market == RIF]:
        carried = queries.carried(code)
        later = queries.trades_after(carried)
        if waiting := unsettled_trades().filter(instrument=code).first():
            later = later.filter(id__lt=waiting.id)
        if last_trade := later.aggregate(last=Max("id"))["last"]:
            carried.positions = queries.positions_after(carried, last_trade=last_trade)
            carried.last_trade = last_trade
            carried.save()


def set_position_limit(*, by: User, instrument: str, quantity: int, decision: str) -> PositionLimit:
    """Record the limit that the supervisor has set, in place of any earlier one."""
    with sequenced(by) as turn:
        if turn.reference.instrument(instrument).market != RIF:
            raise Refusal("not_allowed", "Position limits apply on RIF only.", field="instrument")
        queries.limits_in_force().filter(instrument=instrument).update(ended_at=turn.now)
        limit = PositionLimit.objects.create(
            instrument_id=instrument, quantity=quantity, decision=decision, set_at=turn.now
        )
        turn.journal(events.PositionLimitSet(instrument=instrument, id=limit.id, quantity=quantity, reason=decision))
        text = Phrase(
            "A holder's net position may not exceed %(limit)s. Trades with a hedging code are left out. "
            "The supervisor's decision: %(decision)s",
            limit=Quantity(quantity, Unit.ALLOWANCE),
            decision=decision,
        )
        _announce_limit(turn, instrument, text)
        return limit


def lift_position_limit(*, by: User, limit_id: int, reason: str) -> PositionLimit:
    with sequenced(by) as turn:
        limit = PositionLimit.objects.filter(id=limit_id).first()
        if limit is None:
            raise Refusal("not_found", "There is no position limit %(id)s.", id=limit_id)
        if limit.ended_at:
            raise Refusal("wrong_state", "This limit is no longer in force.")
        limit.ended_at = turn.now
        limit.save()
        turn.journal(events.PositionLimitLifted(instrument=limit.instrument_id, id=limit.id, reason=reason))
        _announce_limit(turn, limit.instrument_id, with_reason(Phrase("The limit is lifted."), reason))
        return limit


def _announce_limit(turn: Turn, instrument: str, text: Phrase) -> None:
    title = Phrase("Position limit in %(instrument)s", instrument=instrument)
    announce_decision(turn, RIF, "position_limit", title, text)


def apply_for_hedging_code(
    *, by: User, entity: str, activity: str, approval: str, account: str | None = None
) -> HedgingApplication:
    member = by.member_code
    account = account or member
    with sequenced(by) as turn:
        turn.reference.require_admitted(member, RIF)
        turn.reference.account(account, of=member)
        application = HedgingApplication.objects.create(
            member_id=member,
            account_id=account,
            entity=entity,
            activity=activity,
            approval=approval,
            applied_at=turn.now,
        )
        turn.journal(
            events.HedgingApplied(member=member, application=application.id, account=account, approval=approval)
        )
        _notify(turn, application, audiences.BOARD, Phrase("%(member)s has applied for a hedging code.", member=member))
        return application


def decide_hedging_application(*, by: User, application_id: int, grant: bool, reason: str = "") -> HedgingApplication:
    if not (grant or reason.strip()):
        raise Refusal("invalid", "A refusal needs a reason.", field="reason")
    with sequenced(by) as turn:
        application = queries.application_of(by, application_id)
        if application.status != Status.APPLIED:
            raise Refusal("wrong_state", "This application has already been decided.")
        if grant:
            application.code = HedgingCode.objects.create(
                code=f"HDG-{application.id:05}", account_id=application.account_id
            )
            text = Phrase(
                "The code %(code)s is granted for orders on the account %(account)s.",
                code=application.code_id,
                account=application.account_id,
            )
        else:
            text = Phrase("The application is rejected.")
        _record_decision(turn, application, Status.GRANTED if grant else Status.REJECTED, reason, text)
        return application


def revoke_hedging_code(*, by: User, application_id: int, reason: str) -> HedgingApplication:
    """Trades already made stay exempt; later ones count, even those of orders that carry the code."""
    with sequenced(by) as turn:
        application = queries.application_of(by, application_id)
        if application.status != Status.GRANTED:
            raise Refusal("wrong_state", "This application has no code in force.")
        HedgingCode.objects.filter(pk=application.code_id).update(revoked_at=turn.now)
        BrokerDefaults.objects.filter(hedging_code=application.code_id).update(hedging_code="")
        text = Phrase("The code %(code)s is revoked.", code=application.code_id)
        _record_decision(turn, application, Status.REVOKED, reason, text)
        return application


def _record_decision(turn: Turn, application: HedgingApplication, status: Status, reason: str, text: Phrase) -> None:
    application.status = status
    application.decided_at = turn.now
    application.reason = reason
    application.save()
    turn.reference_changed()
    member = application.member_id
    turn.journal(_DECISIONS[status](member=member, application=application.id, code=application.code_id, reason=reason))
    _notify(turn, application, audiences.brokers_of(member), with_reason(text, reason))


def _notify(turn: Turn, application: HedgingApplication, to: Q, text: Phrase) -> None:
    subject = Phrase("Application %(id)s for a hedging code", id=application.id)
    notices.notify(
        turn, to, "hedging_application", subject, text, link=reverse("hedging-application", args=[application.id])
    )
