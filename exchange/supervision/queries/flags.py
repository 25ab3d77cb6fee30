"""Surveillance flags, with their trades and summaries."""

from datetime import date
from typing import NamedTuple

from django.db.models import Q, QuerySet

from exchange.publication.models import Segment
from exchange.publication.queries import public_results
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Money, Quantity, Unit, scaled
from exchange.supervision.labels import DROP_REASONS
from exchange.supervision.models import Flag
from exchange.trading.models import Trade


class Index(NamedTuple):
    day: date
    grosze: int


def latest_index(instrument: str) -> Index | None:
    """The session index against which an OTC price is judged."""
    results = public_results().filter(instrument=instrument, segment=Segment.SESSION).exclude(index_grosze=None)
    latest = results.order_by("day").last()
    return Index(latest.day, latest.index_grosze) if latest and latest.index_grosze else None


def flags() -> QuerySet[Flag]:
    return Flag.objects.select_related("instrument", "closed_by")


def newest_open_flags(count: int) -> list[Flag]:
    return list(flags().filter(status=Flag.Status.OPEN).order_by("-id")[:count])


def flag(flag_id: int) -> Flag:
    for flag in flags().filter(id=flag_id):
        return flag
    raise Refusal("not_found", "There is no flag %(id)s.", id=flag_id)


def trades_behind(flag: Flag) -> QuerySet[Trade]:
    """The trades of the flag's day that a reviewer needs to see."""
    trades = Trade.objects.filter(day=flag.day, instrument=flag.instrument_id).select_related("instrument")
    if flag.kind == Flag.Kind.SELF_TRADE:
        return trades.filter(buyer=flag.member_id, seller=flag.member_id)
    if flag.kind == Flag.Kind.OTC_PRICE:
        return trades.filter(id=int(flag.subject))
    parties = [flag.member_id, flag.counterparty_id]
    return trades.filter(Q(buyer__in=parties) | Q(seller__in=parties))


def summary(flag: Flag) -> Phrase:
    figures = flag.figures
    unit = Unit(flag.instrument.unit)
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
        cause = DROP_REASONS.get(figures["reason"], figures["reason"])
        return Phrase("Deal %(id)s was confirmed and then dropped. %(cause)s", id=flag.subject, cause=cause)
    return Phrase(
        "The position of %(holder)s is %(position)s, and the limit is %(limit)s.",
        holder=flag.subject,
        position=Quantity(figures["counted"], unit),
        limit=Quantity(figures["limit"], unit),
    )
