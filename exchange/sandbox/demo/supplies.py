"""Keeping the members supplied with rights, allowances and cash, however long the demo runs."""

from contextlib import suppress
from datetime import date

from clearing.operations.collateral import record_allowances, record_collateral
from exchange.control.operations.instruments import change_instrument
from exchange.markets.models import Instrument
from exchange.members.roles import Role
from exchange.rules.calendar import DAY, day_of
from exchange.rules.instruments import AGRICULTURAL_BIOGAS, EUA, PMEF, PMEF_F, PMOZE, PMOZE_A, PMOZE_BIO
from exchange.rules.markets import RIF, RPM
from exchange.rules.orders import BUY
from exchange.rules.refusal import Refusal
from exchange.rules.units import MILLI
from exchange.sandbox.demo import cast, prices
from exchange.sandbox.demo.stage import Stage
from exchange.trading.models import CashCover, StockCover
from registry.models import Certificate
from registry.operations.certificates import Issued, record_certificates

_LEAST_CASH_GROSZE = 12_000_000_00
_LEAST_LOTS = 18
_SOURCES = {PMOZE.code: "hydro", PMOZE_A.code: "wind", PMOZE_BIO.code: AGRICULTURAL_BIOGAS}
_ARTICLES = {PMEF.code: 55, PMEF_F.code: 20}


def issued(stage: Stage, account: str, code: str, quantity: int) -> Issued:
    """A certificate that gives rights in this instrument."""
    day = day_of(stage.now) - 3 * DAY
    number = f"DEMO/{day.year}/{stage.random.randrange(10**9):09}"
    if source := _SOURCES.get(code):
        end = date(2008, 12, 31) if code == PMOZE.code else day.replace(day=1) - DAY
        return Issued(number, account, quantity, day, "renewable", source, end.replace(day=1), end)
    if code not in _ARTICLES:
        year = int(code[-4:])
        day = max(date(year, 1, 1), min(day, date(year, 12, 31)))
    return Issued(number, account, quantity, day, "efficiency", article=_ARTICLES.get(code, 57))


def certify(stage: Stage, account: str, code: str, quantity: int) -> Certificate:
    return record_certificates(by=stage.staff_user(Role.REGISTRAR), issued=[issued(stage, account, code, quantity)])[0]


def replenish(stage: Stage) -> None:
    """Top up whatever has run low, and give a newly listed instrument its first price."""
    today = day_of(stage.now)
    with suppress(Refusal):
        if not Instrument.objects.filter(code=(yearly := f"PMEF-{today.year}")).exists():
            certify(stage, cast.PLANT.code, yearly, 400_000)
    quoted = list(Instrument.objects.quoted_on(today).order_by("code"))
    members = [member for member in cast.MEMBERS if member.code in stage.brokers and member is not cast.NEWCOMER]
    for supply in (_set_first_prices, _top_up_units, _top_up_cash):
        with suppress(Refusal):
            supply(stage, members, quoted)


def _set_first_prices(stage: Stage, _members: list[cast.DemoMember], quoted: list[Instrument]) -> None:
    for instrument in quoted:
        if instrument.rules.has_static_band and instrument.reference_price_grosze is None:
            change_instrument(
                by=stage.staff_user(Role.BOARD),
                code=instrument.code,
                reference_price_grosze=prices.fair_grosze(instrument, stage.now),
                reason="Pierwsze notowanie / First listing",
            )


def _top_up_units(stage: Stage, members: list[cast.DemoMember], quoted: list[Instrument]) -> None:
    held = {(row.account_id, row.instrument_id): row.held - row.unsettled_sales for row in StockCover.objects.all()}
    certificates = []
    for member in members:
        account = cast.MAKER_ACCOUNT if member is cast.MAKER else member.code
        for instrument in quoted:
            least = prices.profile(instrument).lot * _LEAST_LOTS
            if instrument.market not in member.markets or held.get((account, instrument.code), 0) >= least:
                continue
            quantity = least + stage.random.randrange(least)
            if instrument.market == RIF:
                officer = stage.staff_user(Role.CLEARING)
                record_allowances(by=officer, account=account, instrument=EUA.code, quantity=quantity // 1000 * 2000)
            elif instrument.market == RPM and member.leaning != BUY:
                certificates.append(issued(stage, account, instrument.code, quantity))
    if certificates:
        record_certificates(by=stage.staff_user(Role.REGISTRAR), issued=certificates)


def _top_up_cash(stage: Stage, members: list[cast.DemoMember], _quoted: list[Instrument]) -> None:
    spare = {row.member_id: row.limit_grosze - row.unsettled_milli // MILLI for row in CashCover.objects.all()}
    for member in members:
        if (short := _LEAST_CASH_GROSZE - spare.get(member.code, 0)) > 0:
            amount = (short // 1_000_000_00 + stage.random.randint(2, 5)) * 1_000_000_00
            officer = stage.staff_user(Role.CLEARING)
            record_collateral(by=officer, member=member.code, amount_grosze=amount, note="Przelew / Bank transfer")
