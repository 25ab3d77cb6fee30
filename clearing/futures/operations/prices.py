"""The board's replacement of a settlement price."""

from datetime import date

from django.urls import reverse

from clearing.futures import events
from clearing.futures.queries import series
from exchange.members import roles
from exchange.members.models import User
from exchange.publication.models import Result
from exchange.publication.operations import announcements, results
from exchange.rules.markets import RTPM
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Money
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced


def replace_settlement_price(*, by: User, day: date, code: str, price_grosze: int, reason: str) -> Result:
    """Publish another price as a correction. The bands follow at once, and margins at the next clearing run."""
    with sequenced(by) as turn:
        result = series.versions_of(day, code)[0]
        before = Money(result.settlement_price_grosze or 0)
        if turn.now >= (until := series.replaceable_until(turn.reference, result)):
            raise Refusal("too_late", "This settlement price has been final since %(until)s.", until=until)
        if price_grosze == before.grosze:
            raise Refusal("invalid", "The settlement price is already %(price)s.", field="price", price=before)
        turn.journal(events.SettlementPriceReplaced(instrument=code, day=day, price_grosze=price_grosze, reason=reason))
        results.replace_settlement_price(turn, result, price_grosze, reason=reason)
        subject = Phrase("%(instrument)s: the board has replaced the settlement price", instrument=code)
        body = Phrase(
            "The settlement price of %(day)s is %(price)s instead of %(before)s. Reason: %(reason)s",
            day=day,
            price=Money(price_grosze),
            before=before,
            reason=reason,
        )
        announcements.announce(turn, "settlement_price_replaced", subject, body)
        to = notices.admitted_to(RTPM) | notices.staff(roles.CLEARING)
        link = reverse("settlement-price", args=[day, code])
        notices.notify(turn, to, "settlement_price_replaced", subject, body, link=link)
        return series.versions_of(day, code)[0]
