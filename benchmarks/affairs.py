"""What happens in a history besides trading.

An affair begins on a day, and yields each moment that it waits for. One that waits beyond the history's end stays open.
"""

from datetime import time
from functools import partial

from benchmarks.market import GREEN, MEMBERS, certify, user
from clearing.futures.models import MarginCall
from exchange.rules.calendar import DAY, Calendar, moment
from exchange.rules.instruments import EUA, PMEF_F, PMOZE, PMOZE_BIO, listed_series
from exchange.rules.markets import RIF, RTPM
from exchange.supervision.models import Flag
from exchange.trading.models import Trade

# The member whose pages are measured, its usual counterparty, and one that has no cash.
FIRST, SECOND, THIN = *MEMBERS[:2], "THIN"
WHY = {"reason": "As the rules provide"}
_CALENDAR = Calendar()


def at(day, hour, minute=0):
    return moment(day, time(hour, minute))


def _series(day, rank):
    return listed_series(_CALENDAR, day)[rank].code


def _propose(desk, member, side, other, *, cleared=True):
    terms = {"instrument": GREEN, "side": side, "quantity": 5000, "price": "30.00", "cleared": cleared}
    return desk.make(member, "/otc-deals", counterparty=f"OTC-{other}" if cleared else other, **terms)


def otc_deals(desk, day):
    yield at(day, 12)
    other = MEMBERS[1 + day.toordinal() % (len(MEMBERS) - 1)]
    desk.post(other, f"{_propose(desk, FIRST, 'sell', other)}/confirm", version=1)
    desk.post(FIRST, f"{_propose(desk, other, 'sell', FIRST, cleared=False)}/confirm", version=1)


def redemption(desk, day):
    yield at(day, 12)
    certify(FIRST, f"OWN-{day}", 2000, day)
    block = desk.make(FIRST, "/blocks", certificate=f"OWN-{day}", quantity=1500)
    yield at(day + 2 * DAY, 12)
    desk.post("registrar", f"{block}/redeem", quantity=1000, decision=f"U/{day}")


def added_otc_day(desk, day):
    yield at(day, 7)
    desk.put("board", f"/calendar/{day}/OTC", **WHY)
    yield at(day, 12)
    made, offered = _propose(desk, FIRST, "buy", SECOND), _propose(desk, SECOND, "buy", FIRST)
    yield at(day, 12, 10)
    desk.post(FIRST, f"{made}/withdraw")
    desk.post(FIRST, f"{offered}/reject")


def shortfall(desk, day):
    """Sold rights are seized before they are delivered. The seller asks for an extra deal, but gets them back."""
    number = f"WHITE-{day}"
    yield at(day, 12, 30)
    details = {"kind": "efficiency", "article": 20, "issued_on": day}
    desk.post("registrar", "/certificates", number=number, account=FIRST, quantity=1000, **details)
    desk.trade(SECOND, FIRST, PMEF_F.code, 1000, "2000.00")
    yield at(day, 14)
    seizure = desk.make("registrar", "/seizures", account=FIRST, certificate=number, quantity=1000, **WHY)
    yield at(day + 7 * DAY, 7)
    terms = {"instrument": PMEF_F.code, "quantity": 1000, "price": "2000.00", "seller": f"OTC-{SECOND}"}
    friday = next(one for one in (day + later * DAY for later in (10, 17, 24)) if _CALENDAR.session(RIF, one))
    extra = desk.make(FIRST, "/otc-extra-deals", day=friday, **terms)
    yield at(day + 8 * DAY, 7)
    desk.post(FIRST, f"{extra}/withdraw")
    desk.post("registrar", f"{seizure}/release", **WHY)


def margin_call(desk, day):
    """It is not met, so the operator offers the member's rights and closes its position."""
    series = _series(day, 1)
    yield at(day, 11, 55)
    desk.trade(THIN, FIRST, series, 1)
    day += 7 * DAY
    while not _CALENDAR.session(RTPM, day):
        day += DAY
    yield at(day, 11, 56)
    path = f"/margin-calls/{MarginCall.objects.get(member=THIN, met_at=None).id}/close-outs"
    sell = partial(desk.post, "operator", path, side="sell", quantity=1, **WHY)
    sell(instrument=GREEN, price="40.00", validity="day")
    yield at(day, 13, 50)
    desk.order(FIRST, "buy", series, 1)
    sell(instrument=series, price="30.00", validity="fak")


def _allowance_trade(desk):
    desk.trade(SECOND, FIRST, EUA.code, 2)
    return Trade.objects.latest("id").id


def erroneous_trades(desk, day):
    yield at(day, 11, 55)
    annulled, *trades = (_allowance_trade(desk) for _trade in range(4))
    desk.post("board", "/annulments/band-malfunction", trades=[annulled], **WHY)
    granted, withdrawn, refused = (
        desk.make(member, "/cancellation-requests", trade=trade, error="price")
        for member, trade in zip((FIRST, FIRST, SECOND), trades, strict=True)
    )
    desk.post(SECOND, f"{granted}/answer", consent=True)
    yield at(day, 12, 8)
    desk.post("board", f"{granted}/decide", cancel=True, **WHY)
    desk.post(FIRST, f"{withdrawn}/withdraw")
    desk.post(FIRST, f"{refused}/answer", consent=False, **WHY)


def self_trade(desk, day):
    yield at(day, 11, 55)
    desk.trade(SECOND, SECOND, GREEN, 100)
    yield at(day + 8 * DAY, 12)
    for flag in Flag.objects.filter(status=Flag.Status.OPEN):
        desk.post("board", f"/flags/{flag.id}/close", finding="The broker's mistake")


def balancing(desk, day):
    yield at(day, 12)
    orders = desk.trade(FIRST, SECOND, _series(day, 3), 1, "33.00")
    yield at(day, 12, 10)
    for member, order in zip((SECOND, FIRST), orders, strict=True):
        desk.post(member, f"{order}/cancel")


def local_order(desk, day):
    yield at(day, 12, 1)
    desk.order(FIRST, "buy", GREEN, 100, "20.00")
    desk.order(FIRST, "buy", GREEN, 100, "20.00", local=True)


def suspensions(desk, day):
    yield at(day, 12)
    terms = {"until": at(day, 13), **WHY}
    suspension = desk.make("board", "/suspensions", instrument=PMOZE.code, requested_by="clearing", **terms)
    request = desk.make("clearing", "/suspension-requests", instrument=PMOZE_BIO.code, **terms)
    removal = desk.make(FIRST, "/removal-requests", instrument=PMOZE.code, **WHY)
    desk.post("board", "/exceptional-circumstances", market=RIF, **terms)
    yield at(day, 12, 10)
    desk.post("clearing", f"{suspension}/consent")
    desk.post("board", f"{request}/decline", **WHY)
    desk.post("board", f"{removal}/decline", **WHY)


def market_making(desk, day):
    yield at(day, 7)
    terms = {"min_quantity": 10, "max_spread_percent": "2.00", "min_presence_percent": "80.00"}
    agreement = desk.make("board", "/maker-agreements", member=FIRST, account="M1-MM", instruments=[EUA.code], **terms)
    yield at(day + DAY, 7)
    desk.post("clearing", f"{agreement}/confirm")
    yield at(day + 6 * DAY, 7)
    desk.post("board", f"{agreement}/end", **WHY)


def position_limits(desk, day):
    yield at(day, 12)
    limit = desk.make("board", "/position-limits", instrument=EUA.code, quantity=10**9, decision=f"KNF {day}")
    details = {"entity": "A fictional steelworks", "activity": "Its emissions", "approval": f"KNF {day}"}
    application = desk.make(FIRST, "/hedging-applications", **details)
    yield at(day + DAY, 12)
    desk.post("board", f"{limit}/lift", **WHY)
    desk.post("board", f"{application}/decide", grant=True)
    yield at(day + 8 * DAY, 12)
    desk.post("board", f"{application}/revoke", **WHY)


def newcomer(desk, day):
    """A firm joins the register, and asks in vain for admission to a market."""
    code = f"N{day:%y%m%d}"
    yield at(day, 7)
    contact = {"contact_name": code, "contact_email": f"office@{code}.example"}
    application = desk.make("board", "/applications", name=f"{code} (fictional)", address="1 Main Street", **contact)
    yield at(day + DAY, 7)
    desk.post("board", f"{application}/accept", code=code, **WHY)
    admission = f"/members/{code}/admissions/{RIF}"
    desk.post("board", f"{admission}/request")
    desk.post("board", f"{admission}/confirm", requirement="undertaking", note="Signed")
    yield at(day + 8 * DAY, 7)
    desk.post("board", f"{admission}/decline", **WHY)


def staff_change(desk, day):
    """The first member has a trainee, with an account of their own, for six days."""
    yield at(day, 7)
    trainee = {"name": f"Trainee {day}", "email": f"trainee-{day}@member.example", "licence_number": "1"}
    desk.post(FIRST, "/users", role="broker", **trainee)
    account = desk.post(FIRST, "/accounts", code=f"M1-{day:%y%m%d}", name="A fictional client")["code"]
    yield at(day + 6 * DAY, 7)
    desk.post(FIRST, f"/users/{user(trainee['name']).id}/revoke", **WHY)
    desk.post(FIRST, f"/accounts/{account}/close", **WHY)


def paperwork(desk, day):
    yield at(day, 12)
    desk.post("board", "/announcements", title_pl="Przerwa", body_pl="W sobotę rano.", notify_members=True)
    change = desk.make("board", "/settings/clearing.time/changes", value="16:00", holds_from=day + 21 * DAY, **WHY)
    payments = desk.upload("clearing", "collateral", f"member,amount\n{FIRST},{day.toordinal()}.00\n")
    orders = desk.upload(FIRST, "orders", f"instrument,side,quantity,unit,price,validity\n{GREEN},buy,1,MWh,20,gte\n")
    yield at(day, 12, 10)
    desk.post("board", f"/setting-changes/{change.rpartition('/')[2]}/withdraw", **WHY)
    desk.post("clearing", f"{payments}/confirm")
    desk.post(FIRST, f"{orders}/discard")


RARE = (
    *(added_otc_day, shortfall, margin_call, erroneous_trades, self_trade, balancing, local_order, suspensions),
    *(market_making, position_limits, newcomer, staff_change, paperwork),
)
