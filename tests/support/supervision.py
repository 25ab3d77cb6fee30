"""Looking at what supervision tells and records."""

from datetime import date

from exchange.markets.models import Entry, ParameterValue
from exchange.markets.sequencer import sequenced
from exchange.members.models import Notice


def told(who, kind):
    """The English text of a user's notices of one kind."""
    notices = Notice.objects.filter(user__name=who, kind=kind).order_by("id")
    return [f"{notice.subjects['en']}: {notice.bodies['en']}" for notice in notices]


def journalled(kind):
    return list(Entry.objects.filter(kind=kind).order_by("seq"))


def set_parameter(key, value, holds_from="2027-01-01"):
    with sequenced(None) as turn:
        ParameterValue.objects.create(key=key, holds_from=date.fromisoformat(holds_from), value=value)
        turn.reference_changed()
