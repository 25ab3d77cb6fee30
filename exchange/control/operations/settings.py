"""Changing the market settings. Each value holds from a date."""

from datetime import date

from django.urls import reverse

from exchange.control import events, queries
from exchange.control.labels import in_words
from exchange.control.models import SettingChange
from exchange.control.operations.calendar import require_close_before_clearing
from exchange.control.operations.notifying import announce_decision, with_reason
from exchange.markets.models import ParameterValue
from exchange.markets.parameters import Parameter
from exchange.members.models import User
from exchange.rules.calendar import DAY
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import timetable
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.trading.models import Trade
from exchange.trading.operations import sessions

NOTICE_DAYS = 14


def earliest_change(today: date) -> date:
    """Members get `NOTICE_DAYS` of notice. Before its first trade the exchange is being set up, and needs none."""
    return today + DAY * NOTICE_DAYS if Trade.objects.exists() else today


def change_setting(*, by: User, key: str, value: int, holds_from: date, reason: str) -> SettingChange:
    """Give a setting a value from a date on. It replaces one that was set for the same date."""
    parameter = queries.parameter(key)
    if not parameter.lowest <= value <= parameter.highest:
        lowest, highest = (in_words(parameter, edge) for edge in (parameter.lowest, parameter.highest))
        raise Refusal(
            "invalid", "Must be from %(lowest)s to %(highest)s.", field="value", lowest=lowest, highest=highest
        )
    with sequenced(by) as turn:
        if holds_from < (earliest := earliest_change(turn.today)):
            if earliest == turn.today:
                raise Refusal("invalid", "A past day cannot be changed.", field="holds_from")
            raise Refusal(
                "invalid",
                "Members get %(days)s days' notice, so the change can hold from %(earliest)s at the earliest.",
                field="holds_from",
                days=NOTICE_DAYS,
                earliest=earliest,
            )
        before = turn.reference.value(parameter, holds_from)
        _drop(turn, key, holds_from)
        ParameterValue.objects.create(key=key, holds_from=holds_from, value=value)
        change = SettingChange.objects.create(
            at=turn.now, by=by, key=key, holds_from=holds_from, value=value, reason=reason
        )
        turn.journal(events.SettingChanged(key=key, value=value, holds_from=holds_from, reason=reason))
        text = Phrase(
            "From %(day)s the value is %(value)s instead of %(before)s.",
            day=holds_from,
            value=in_words(parameter, value),
            before=in_words(parameter, before),
        )
        _apply_and_announce(turn, parameter, holds_from, with_reason(text, reason))
    timetable.catch_up()
    return change


def withdraw_setting_change(*, by: User, change_id: int, reason: str) -> SettingChange:
    """Take back a change that does not hold yet."""
    with sequenced(by) as turn:
        change = queries.setting_change(change_id)
        if change.replaced_at or change.holds_from <= turn.today:
            raise Refusal("wrong_state", "Only a change that is still to come can be withdrawn.")
        parameter = queries.parameter(change.key)
        _drop(turn, change.key, change.holds_from)
        turn.journal(events.SettingWithdrawn(key=change.key, holds_from=change.holds_from, reason=reason))
        text = Phrase(
            "The change to %(value)s from %(day)s is withdrawn.",
            value=in_words(parameter, change.value),
            day=change.holds_from,
        )
        _apply_and_announce(turn, parameter, change.holds_from, with_reason(text, reason))
        return queries.setting_change(change_id)


def _drop(turn: Turn, key: str, holds_from: date) -> None:
    ParameterValue.objects.filter(key=key, holds_from=holds_from).delete()
    SettingChange.objects.filter(key=key, holds_from=holds_from, replaced_at=None).update(replaced_at=turn.now)


def _apply_and_announce(turn: Turn, parameter: Parameter, holds_from: date, text: Phrase) -> None:
    turn.reference_changed()
    for (market, day), session in turn.reference.calendar.changes.items():
        if session and day >= holds_from:
            require_close_before_clearing(turn.reference, market, day, session, field="value")
    sessions.follow_calendar(turn)
    title = Phrase("Change of a setting: %(setting)s", setting=parameter.label)
    announce_decision(turn, None, "setting_changed", title, text, link=reverse("market-setting", args=[parameter.key]))
