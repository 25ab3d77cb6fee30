"""The calendar."""

from datetime import date
from typing import Any

from rest_framework import serializers

from exchange.markets.reference import Reference
from exchange.members.roles import ANYONE
from exchange.publication.queries import auctions, schedule
from exchange.rules.calendar import Phase
from exchange.rules.markets import MARKETS, OTC, STANDING_HOURS
from exchange.sequencer import clock
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint


class HoursSerializer(fields.Serializer):
    opens = fields.MomentField()
    closes = fields.MomentField()


class CalendarDaySerializer(fields.Serializer):
    date = fields.DayField()
    sessions = serializers.ListField(child=fields.ChoiceField(MARKETS))
    otc = serializers.BooleanField()
    hours = serializers.DictField(child=HoursSerializer(), help_text="By market code, and `OTC`.")
    seed_sha256 = serializers.CharField(allow_null=True, help_text="Public from a week ahead.")
    seed = serializers.CharField(allow_null=True, help_text="Public after the day's last close.")


@endpoint("GET", "calendar/<str:day>", roles=ANYONE, reply=CalendarDaySerializer)
def get_calendar_day(request: ApiRequest, day: date) -> dict[str, Any]:
    """A day's sessions, and the seed of its draws."""
    calendar = Reference().calendar
    seed = auctions.seed_of(day)
    hours = {market: session for market in STANDING_HOURS if (session := calendar.session(market, day))}
    return {
        "date": day,
        "sessions": [market for market in hours if market != OTC],
        "otc": OTC in hours,
        "hours": hours,
        "seed_sha256": seed and seed.commitment,
        "seed": seed and seed.public_seed,
    }


class SittingFilterSerializer(fields.Serializer):
    since = fields.DayField(required=False, help_text="Today, unless given.")
    until = fields.DayField(required=False, help_text="The end of that year, unless given. At most 731 days in all.")
    market = fields.ChoiceField(STANDING_HOURS, default="")


class SittingSerializer(fields.Serializer):
    date = fields.DayField(source="day")
    market = fields.ChoiceField(STANDING_HOURS)
    opens = fields.MomentField(source="hours.opens")
    closes = fields.MomentField(source="hours.closes")
    change = fields.ChoiceField(schedule.Change, allow_null=True, help_text="What the board did to the standing day.")
    reason = fields.OptionalTextField()


@list_endpoint("calendar", roles=ANYONE, takes=SittingFilterSerializer, reply=SittingSerializer)
def list_sittings(request: ApiRequest) -> list[schedule.Sitting]:
    """Sessions and OTC days, with the board's changes marked.

    One that was called off is listed with its standing hours. `/calendar.ics`, outside the API, is the iCalendar.
    """
    since = request.data.get("since") or clock.today()
    return schedule.sittings(since, request.data.get("until") or date(since.year, 12, 31), request.data["market"])


class PublicMarketStatusSerializer(fields.Serializer):
    market = fields.ChoiceField(STANDING_HOURS)
    phase = fields.ChoiceField(Phase, help_text="By the calendar. `OTC` is `continuous` while it takes deals.")
    suspended = serializers.BooleanField()
    halted = serializers.BooleanField()
    session = HoursSerializer(help_text="The one under way, or else the next.")


@list_endpoint("market-status", roles=ANYONE, reply=PublicMarketStatusSerializer, tag="calendar")
def list_market_statuses(request: ApiRequest) -> list[schedule.MarketStatus]:
    """Each market's phase and next session."""
    return schedule.statuses(clock.now())
