"""The calendar."""

from datetime import date
from typing import Any

from rest_framework import serializers

from exchange.markets import clock
from exchange.markets.models import DaySeed
from exchange.markets.reference import Reference
from exchange.members.roles import ANYONE
from exchange.publication import schedule
from exchange.rules.calendar import Phase
from exchange.rules.markets import MARKETS, OTC, STANDING_HOURS
from exchange.web.api import Call, endpoint, fields, listing


class Hours(fields.Shape):
    opens = fields.MomentField()
    closes = fields.MomentField()


class CalendarDay(fields.Shape):
    date = fields.DayField()
    sessions = serializers.ListField(child=fields.ChoiceField(MARKETS))
    otc = serializers.BooleanField()
    hours = serializers.DictField(child=Hours(), help_text="By market code, and `OTC`.")
    seed_sha256 = serializers.CharField(allow_null=True, help_text="Public from a week ahead.")
    seed = serializers.CharField(allow_null=True, help_text="Public after the day's last close.")


@endpoint("GET", "calendar/<str:day>", roles=ANYONE, reply=CalendarDay)
def get_calendar_day(call: Call, day: date) -> dict[str, Any]:
    """A day's sessions, and the seed of its draws."""
    calendar, seed = Reference().calendar, DaySeed.objects.filter(day=day).first()
    hours = {market: session for market in STANDING_HOURS if (session := calendar.session(market, day))}
    return {
        "date": day,
        "sessions": [market for market in hours if market != OTC],
        "otc": OTC in hours,
        "hours": hours,
        "seed_sha256": seed and seed.commitment,
        "seed": seed and seed.public_seed,
    }


class SittingFilter(fields.Shape):
    since = fields.DayField(required=False, help_text="Today, unless given.")
    until = fields.DayField(required=False, help_text="The end of that year, unless given. At most 731 days in all.")
    market = fields.ChoiceField(STANDING_HOURS, default="")


class Sitting(fields.Shape):
    date = fields.DayField(source="day")
    market = fields.ChoiceField(STANDING_HOURS)
    opens = fields.MomentField(source="hours.opens")
    closes = fields.MomentField(source="hours.closes")
    change = fields.ChoiceField(schedule.Change, allow_null=True, help_text="What the board did to the standing day.")
    reason = fields.OptionalTextField()


@listing("calendar", roles=ANYONE, takes=SittingFilter, reply=Sitting)
def list_sittings(call: Call) -> list[schedule.Sitting]:
    """Sessions and OTC days, with the board's changes marked.

    One that was called off is listed with its standing hours. `/calendar.ics`, outside the API, is the iCalendar.
    """
    since = call.data.get("since") or clock.today()
    return schedule.sittings(since, call.data.get("until") or date(since.year, 12, 31), call.data["market"])


class PublicMarketStatus(fields.Shape):
    market = fields.ChoiceField(STANDING_HOURS)
    phase = fields.ChoiceField(Phase, help_text="By the calendar. `OTC` is `continuous` while it takes deals.")
    suspended = serializers.BooleanField()
    halted = serializers.BooleanField()
    session = Hours(help_text="The one under way, or else the next.")


@listing("market-status", roles=ANYONE, reply=PublicMarketStatus, tag="calendar")
def list_market_statuses(call: Call) -> list[schedule.MarketStatus]:
    """Each market's phase and next session."""
    return schedule.statuses(clock.now())
