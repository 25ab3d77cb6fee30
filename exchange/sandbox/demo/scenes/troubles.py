"""Seizures, shortfalls, a margin call, erroneous trades and a suspension."""

from datetime import date

from clearing.models import Shortfall
from clearing.operations.collateral import record_collateral
from clearing.operations.shortfalls import name_buy_in
from exchange.control.operations.suspensions import lift_suspension, suspend
from exchange.members.roles import Role
from exchange.rules.calendar import next_business_day
from exchange.rules.instruments import EUA, PMEF_F, PMOZE_A
from exchange.sandbox.demo import cast
from exchange.sandbox.demo.cast import HOUSE, HYDRO_ACCOUNT, MILL, NEWCOMER, PLANT, PRODUCER, SUPPLIER, TRADER
from exchange.sandbox.demo.crowd import pit_of
from exchange.sandbox.demo.scenes.days import Days, at
from exchange.sandbox.demo.scenes.orders import series
from exchange.sandbox.demo.stage import Scene, Stage
from exchange.sandbox.demo.supplies import certify
from exchange.supervision.operations import cancellations
from exchange.trading.models import Trade
from otc.operations.extra import answer_extra_deal, request_extra_deal
from registry.models import Seizure
from registry.operations.seizures import release_seizure, seize_rights

GREEN = PMOZE_A.code
_SOLD = 900_000
_SEIZED = 350_000


def _sell_then_lose(stage: Stage, day: date, member: str, account: str) -> Scene:
    """Rights that were sold in the session are seized before the clearing run."""
    yield at(day, 12, 15)
    certificate = certify(stage, account, GREEN, _SOLD)
    pit_of(stage, GREEN).match(member, SUPPLIER.code, _SOLD, account=account)
    yield at(day, 14, 20)
    seize_rights(
        by=stage.staff_user(Role.REGISTRAR),
        account=account,
        certificate=certificate.number,
        quantity=_SEIZED,
        reason="Zajęcie komornicze (fikcyjne) / Bailiff's order (fictional)",
    )


def closed_shortfall(stage: Stage, plan: Days) -> Scene:
    member = NEWCOMER.code
    yield from _sell_then_lose(stage, plan.early, member, member)
    yield at(plan.middle, 11, 10)
    bought = pit_of(stage, GREEN).match(PLANT.code, member, _SEIZED, 30)
    for shortfall in Shortfall.objects.filter(account=member, closed_at=None):
        name_buy_in(by=stage.brokers[member], shortfall_id=shortfall.id, order=bought.buy_order_id)
    yield at(plan.late, 9, 10)
    for seizure in Seizure.objects.filter(account=member):
        release_seizure(by=stage.staff_user(Role.REGISTRAR), seizure_id=seizure.id, reason="Dług spłacony / Debt paid")


def open_shortfall(stage: Stage, plan: Days) -> Scene:
    yield from _sell_then_lose(stage, plan.late, HOUSE.code, HYDRO_ACCOUNT)
    yield at(plan.today, 9, 40)
    extra = request_extra_deal(
        by=stage.brokers[HOUSE.code],
        instrument=GREEN,
        quantity=_SEIZED,
        price_grosze=pit_of(stage, GREEN).fair,
        seller=cast.otc_code(PLANT.code),
        day=plan.today,
        account=HYDRO_ACCOUNT,
    )
    yield at(plan.today, 10, 10)
    answer_extra_deal(by=stage.staff_user(Role.CLEARING), extra_id=extra.id, agree=True)


def margin_call(stage: Stage, plan: Days) -> Scene:
    yield at(plan.middle, 12, 30)
    pit_of(stage, series(plan.middle, 1)).match(TRADER.code, NEWCOMER.code, 40)
    yield at(next_business_day(plan.middle), 8, 30)
    note = "Uzupełnienie depozytu / Margin call met"
    record_collateral(by=stage.staff_user(Role.CLEARING), member=NEWCOMER.code, amount_grosze=150_000_00, note=note)


def _ask_to_cancel(stage: Stage, member: str, trade: Trade, error: str) -> int:
    return cancellations.request_cancellation(
        by=stage.brokers[member], trades=[trade.id], error=error, explanation="Pomyłka w zleceniu / A typing mistake"
    ).id


def corrected_trade(stage: Stage, plan: Days) -> Scene:
    """Cancelled after the close, so the published index is corrected."""
    yield at(plan.middle, 13, 56)
    trade = pit_of(stage, EUA.code).match(MILL.code, HOUSE.code, 2000, 900)
    yield at(plan.middle, 13, 59)
    request = _ask_to_cancel(stage, HOUSE.code, trade, "price")
    yield at(plan.middle, 14, 6)
    cancellations.answer_request(by=stage.brokers[MILL.code], request_id=request, consent=True)
    yield at(plan.middle, 14, 15)
    reason = "Oczywista pomyłka / An evident mistake"
    cancellations.decide_request(by=stage.staff_user(Role.BOARD), request_id=request, cancel=True, reason=reason)


def waiting_cancellations(stage: Stage, plan: Days) -> Scene:
    """One waits for the board, and one for the second member that a visitor can sign in for."""
    yield at(plan.today, 10, 25)
    trade = pit_of(stage, series(plan.today, 2)).match(PLANT.code, TRADER.code, 30)
    request = _ask_to_cancel(stage, TRADER.code, trade, "quantity")
    yield at(plan.today, 10, 31)
    cancellations.answer_request(by=stage.brokers[PLANT.code], request_id=request, consent=True)
    yield at(plan.today, 10, 53)
    trade = pit_of(stage, series(plan.today, 3)).match(PRODUCER.code, MILL.code, 8)
    _ask_to_cancel(stage, MILL.code, trade, "side")


def suspension(stage: Stage, plan: Days) -> Scene:
    operator = stage.staff_user(Role.OPERATOR)
    yield at(plan.middle, 12, 5)
    reason = "Awaria łącza z rejestrem / The link to the register is down"
    suspended = suspend(by=operator, instrument=PMEF_F.code, until=at(plan.middle, 13), reason=reason)
    yield at(plan.middle, 12, 35)
    lift_suspension(by=operator, suspension_id=suspended.id, reason="Łącze działa / The link is back")


def self_trade(stage: Stage, plan: Days) -> Scene:
    yield at(plan.early, 13, 5)
    pit_of(stage, GREEN).match(TRADER.code, TRADER.code, 750_000)


SCENES = (
    closed_shortfall,
    open_shortfall,
    margin_call,
    corrected_trade,
    waiting_cancellations,
    suspension,
    self_trade,
)
