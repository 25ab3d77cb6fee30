"""Every kind of order, a drawn auction price and a balancing."""

from datetime import date, timedelta

from exchange.rules.calendar import DAY, Calendar
from exchange.rules.instruments import PMEF_F, PMOZE_A, PMOZE_BIO, listed_series
from exchange.rules.markets import RTPM
from exchange.rules.orders import BUY, SELL, Direction, Side, Trigger, Validity, Watch
from exchange.sandbox.demo.cast import BIOGAS, FARM_ACCOUNT, HEAT_ACCOUNT, HOUSE, MILL, PLANT, PRODUCER, SUPPLIER
from exchange.sandbox.demo.crowd import open_pits, pit_of
from exchange.sandbox.demo.prices import shifted
from exchange.sandbox.demo.scenes.days import Days, at
from exchange.sandbox.demo.stage import Scene, Stage
from exchange.trading.operations import orders

GREEN = PMOZE_A.code


def series(day: date, rank: int) -> str:
    """The futures series that is the first, second and so on to expire, counting from 0."""
    return listed_series(Calendar(), day)[rank].code


def every_validity(stage: Stage, plan: Days) -> Scene:
    house = HOUSE.code
    broker = stage.brokers[house]
    yield at(plan.late, 11, 20)
    pit = pit_of(stage, GREEN)
    fair = pit.fair
    rising = Trigger(GREEN, Watch.LAST, Direction.AT_OR_ABOVE, shifted(fair, 40))
    pit.cancel_ahead(SELL, shifted(fair, 60))
    stage.order(house, BUY, GREEN, 400_000, shifted(fair, 60), trigger=rising)
    stage.order(PLANT.code, SELL, GREEN, 3_000_000, shifted(fair, 50))
    stage.order(house, BUY, GREEN, 500_000, shifted(fair, 50), Validity.FOK, account=HEAT_ACCOUNT)
    stage.order(house, BUY, GREEN, 250_000, None, Validity.FAK)
    stage.order(house, BUY, GREEN, 900_000, shifted(fair, -350), Validity.TIMED, until=at(plan.late, 12))
    changed = stage.order(house, BUY, GREEN, 1_200_000, shifted(fair, -300), Validity.PHASE)
    yield at(plan.late, 11, 24)
    orders.modify_order(by=broker, order_id=changed.id, quantity=800_000)
    orders.suspend_order(by=broker, order_id=changed.id)
    yield at(plan.late, 11, 26)
    orders.activate_order(by=broker, order_id=changed.id)
    orders.modify_order(by=broker, order_id=changed.id, price_grosze=shifted(fair, 50))
    yield at(plan.late, 12, 40)
    pit_of(stage, GREEN).match(house, SUPPLIER.code, 300_000, account=FARM_ACCOUNT)
    pit_of(stage, series(plan.late, 1)).match(PRODUCER.code, house, 15)


def opening_orders(stage: Stage, plan: Days) -> Scene:
    """What a visitor finds on the screen. One order will trade in the auction."""
    house = HOUSE.code
    yield at(plan.today, 10, 5)
    fair = pit_of(stage, GREEN).fair
    stage.order(house, BUY, GREEN, 1_500_000, shifted(fair, 150), Validity.PHASE, account=HEAT_ACCOUNT)
    stage.order(house, BUY, GREEN, 2_000_000, shifted(fair, -300), Validity.GTD, until=plan.today + 14 * DAY)
    stage.order(house, SELL, GREEN, 400_000, shifted(fair, 350), Validity.GTE, account=FARM_ACCOUNT)
    stage.order(house, SELL, GREEN, 5_000_000, shifted(fair, 200), Validity.GTE, local=True)
    stage.order(house, SELL, PMEF_F.code, 40_000, shifted(pit_of(stage, PMEF_F.code).fair, 250))
    stage.order(PRODUCER.code, SELL, GREEN, 2_500_000, shifted(fair, -150))
    stage.order(PRODUCER.code, SELL, GREEN, 4_000_000, shifted(fair, 400), Validity.GTE)
    future = pit_of(stage, series(plan.today, 1))
    falling = Trigger(future.code, Watch.LAST, Direction.AT_OR_BELOW, shifted(future.fair, -300))
    stage.order(house, SELL, future.code, 15, shifted(future.fair, -400), trigger=falling)
    stage.order(house, BUY, future.code, 5, shifted(future.fair, -250), Validity.TIMED, until=at(plan.today, 13))
    yield at(plan.today, 10, 54)
    for pit in open_pits(Stage(stage.now), RTPM):
        pit.maintain_depth()
        pit.maintain_depth()


def drawn_price(stage: Stage, plan: Days) -> Scene:
    """Demand and supply are equal over a range of prices, so the seed decides."""
    yield at(plan.late, 10, 58)
    pit = pit_of(stage, PMOZE_BIO.code)
    stage.cancel(pit.resting())
    for quantity, away_bp in ((250_000, 30), (400_000, 12), (300_000, -25), (500_000, -45)):
        for side, member in zip(Side, (MILL, BIOGAS), strict=True):
            stage.order(member.code, side, pit.code, quantity, shifted(pit.fair, away_bp if side == BUY else -away_bp))


def balancing(stage: Stage, plan: Days) -> Scene:
    yield (start := at(plan.middle, 11, 40))
    pit_of(stage, series(plan.middle, 0)).start_balancing()
    yield start + timedelta(seconds=90)
    pit_of(stage, series(plan.middle, 0)).resolve_balancing()


SCENES = (every_validity, opening_orders, drawn_price, balancing)
