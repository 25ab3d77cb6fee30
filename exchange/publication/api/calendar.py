"""The calendar."""

from datetime import date
from typing import Any

from rest_framework import serializers

from exchange.markets.models import DaySeed
from exchange.markets.reference import Reference
from exchange.members.roles import ANYONE
from exchange.rules.markets import MARKETS, OTC, STANDING_HOURS
from exchange.web.api import Call, endpoint, fields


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
