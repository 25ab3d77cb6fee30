"""Flags, and what each one says."""

from datetime import date

from django.db.models import QuerySet

from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Money, Quantity, Unit, scaled
from exchange.supervision.models import Flag


def flags() -> QuerySet[Flag]:
    return Flag.objects.select_related("instrument", "closed_by")


def flag(flag_id: int) -> Flag:
    for found in flags().filter(id=flag_id):
        return found
    raise Refusal("not_found", "There is no flag %(id)s.", id=flag_id)


def summary(flag: Flag) -> Phrase:
    figures, unit = flag.figures, Unit(flag.instrument.unit)
    if flag.kind == Flag.Kind.SELF_TRADE:
        volume = Quantity(figures["quantity"], unit)
        return Phrase("Trades with itself: %(count)s, for %(volume)s in all.", count=figures["trades"], volume=volume)
    if flag.kind == Flag.Kind.OTC_PRICE:
        return Phrase(
            "Trade %(id)s at %(price)s is %(gap)s%% away from the index of %(day)s, %(index)s.",
            id=flag.subject,
            price=Money(figures["price_grosze"]),
            gap=scaled(figures["gap_bp"], 2),
            day=date.fromisoformat(figures["index_day"]),
            index=Money(figures["index_grosze"]),
        )
    if flag.kind == Flag.Kind.DROPPED_DEAL:
        causes = {
            "insufficient_rights": Phrase("the seller lacked the rights"),
            "insufficient_collateral": Phrase("the buyer lacked the cover"),
            "suspended": Phrase("the instrument was suspended"),
        }
        cause = causes.get(figures["reason"], figures["reason"])
        return Phrase("Deal %(id)s was confirmed and then dropped: %(cause)s.", id=flag.subject, cause=cause)
    return Phrase(
        "The position of %(holder)s is %(position)s, and the limit is %(limit)s.",
        holder=flag.subject,
        position=Quantity(figures["counted"], unit),
        limit=Quantity(figures["limit"], unit),
    )
