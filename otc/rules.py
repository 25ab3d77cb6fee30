"""The rules of OTC deals: entry hours, size, admission and cover. They check only what the caller passes in."""

from datetime import date, datetime

from exchange.markets.models import Instrument
from exchange.markets.reference import Reference
from exchange.rules.calendar import Calendar, Session, moment
from exchange.rules.cover import Cover
from exchange.rules.markets import OTC, RPM, STANDING_HOURS
from exchange.rules.orders import Side
from exchange.rules.refusal import Refusal
from exchange.rules.units import Quantity, Unit
from otc.models import Deal


def extra_hours(calendar: Calendar, day: date) -> Session:
    """An extra deal has OTC's standing hours, unless the board has since made its day an OTC day."""
    standing = STANDING_HOURS[OTC]
    return calendar.session(OTC, day) or Session(moment(day, standing.opens), moment(day, standing.closes))


def hours_of(calendar: Calendar, deal: Deal) -> Session | None:
    """The deal's entry hours. None if the board has cancelled its OTC day."""
    return extra_hours(calendar, deal.day) if deal.extra_id else calendar.session(OTC, deal.day)


def deadline_of(calendar: Calendar, deal: Deal) -> datetime | None:
    hours = hours_of(calendar, deal)
    return hours.closes if hours else None


def require_entry_open(reference: Reference, deal: Deal, now: datetime) -> None:
    reference.require_running(RPM)
    hours = hours_of(reference.calendar, deal)
    if deal.extra_id and hours and now not in hours:
        raise Refusal(
            "market_closed",
            "This deal can be entered from %(opens)s until %(closes)s.",
            opens=hours.opens,
            closes=hours.closes,
        )
    if not (hours and now in hours):
        opens = reference.calendar.next_session(OTC, now).opens
        raise Refusal("market_closed", "OTC deals are not taken now. Entry next opens on %(opens)s.", opens=opens)


def dealt_instrument(reference: Reference, code: str, day: date) -> Instrument:
    instrument = reference.instruments.get(code)
    if instrument is None or not instrument.is_quoted(day):
        raise Refusal("not_quoted", "%(instrument)s is not quoted.", field="instrument", instrument=code)
    if instrument.market != RPM:
        raise Refusal("not_allowed", "OTC deals are made only in property rights.", field="instrument")
    return instrument


def require_not_suspended(reference: Reference, instrument: Instrument) -> None:
    if reference.is_suspended(instrument):
        raise Refusal("suspended", "Trading in %(instrument)s is suspended.", instrument=instrument.code)


def require_cleared_size(instrument: Instrument, quantity: int) -> None:
    if quantity < (smallest := instrument.min_cleared_quantity or 1):
        raise Refusal(
            "too_small",
            "The deal is for %(quantity)s, and the smallest cleared deal is %(smallest)s.",
            field="quantity",
            quantity=Quantity(quantity, Unit(instrument.unit)),
            smallest=Quantity(smallest, Unit(instrument.unit)),
        )


def require_access(reference: Reference, member: str, account: str) -> None:
    reference.require_admitted(member, RPM)
    reference.open_account(account, of=member)


def require_cover(cover: Cover, deal: Deal, member: str) -> None:
    """Check one party's side: the seller's rights, or the buyer's cash in a cleared deal."""
    if deal.side_of(member) is Side.SELL:
        cover.require_stock(deal.seller_account_id or member, deal.instrument_id, deal.unit, deal.quantity)
    elif deal.cleared:
        cover.require_cash(member, deal.value_milli)
