"""Delaying, stopping and resuming a market's public feed."""

from datetime import datetime

from django.urls import reverse

from exchange.members import roles
from exchange.members.models import User
from exchange.publication import events, labels
from exchange.publication.models import FeedDecision
from exchange.publication.operations.announcements import announce
from exchange.publication.queries import feed
from exchange.publication.queries.feed import Mode
from exchange.rules.markets import REGULATED
from exchange.rules.refusal import Refusal
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn

MAX_DELAY_MINUTES = 24 * 60


def decide_feed(
    *,
    by: User,
    market: str,
    mode: str,
    reason: str,
    delay_minutes: int | None = None,
    expected_until: datetime | None = None,
) -> FeedDecision:
    """Set the feed's mode from now on, and announce it. Reports that were held back follow the new mode."""
    if by.role not in roles.BOARD:
        raise Refusal("forbidden", "Only the board decides on the public feed.")
    require_terms(market, mode, reason, delay_minutes)
    with sequenced(by) as turn:
        if expected_until and (mode == Mode.LIVE or expected_until <= turn.now):
            raise Refusal(
                "invalid", "An expected resumption is a later time, for a delay or a stop.", field="expected_until"
            )
        delay_minutes = delay_minutes or 0
        current = feed.decisions(market)[-1]
        if (current.mode, current.delay_minutes, current.expected_until) == (mode, delay_minutes, expected_until):
            raise Refusal("wrong_state", "The feed of %(market)s already runs so.", field="mode", market=market)
        seq = turn.journal(
            events.FeedDecided(
                market=market, mode=mode, delay_minutes=delay_minutes, expected_until=expected_until, reason=reason
            )
        )
        decision = FeedDecision.objects.create(
            seq=seq,
            at=turn.now,
            market=market,
            mode=mode,
            delay_minutes=delay_minutes,
            expected_until=expected_until,
            reason=reason,
        )
        _announce_and_notify(turn, decision)
        return decision


def require_terms(market: str, mode: str, reason: str, delay_minutes: int | None) -> None:
    if market not in REGULATED:
        raise Refusal("invalid", "%(code)s has no public feed. Only RIF and RTPM do.", field="market", code=market)
    if mode not in Mode.values:
        raise Refusal("invalid", "A feed is live, delayed or stopped.", field="mode")
    if not reason.strip():
        raise Refusal("invalid", "Give the reason, which will be announced.", field="reason")
    if mode == Mode.DELAYED and not 0 < (delay_minutes or 0) <= MAX_DELAY_MINUTES:
        raise Refusal("invalid", "A delay is 1 to %(most)s minutes.", field="delay_minutes", most=MAX_DELAY_MINUTES)
    if mode != Mode.DELAYED and delay_minutes:
        raise Refusal("invalid", "Only a delayed feed has a delay.", field="delay_minutes")


def _announce_and_notify(turn: Turn, decision: FeedDecision) -> None:
    title = labels.feed_headline(decision)
    body = labels.feed_explanation(decision)
    announce(turn, f"feed_{decision.mode}", title, body)
    audience = notices.admitted_to(decision.market) | notices.staff(roles.SUPERVISOR)
    notices.notify(turn, audience, f"feed_{decision.mode}", title, body, link=reverse("live"))
