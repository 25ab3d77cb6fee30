"""OTC deals with each possible outcome."""

from exchange.rules.instruments import PMEF_F
from exchange.rules.orders import BUY, SELL
from exchange.sandbox.demo.cast import BIOGAS, HOUSE, MILL, NEWCOMER, PLANT, PRODUCER, SUPPLIER, TRADER
from exchange.sandbox.demo.dealings import confirm, propose
from exchange.sandbox.demo.scenes.days import Days, at
from exchange.sandbox.demo.stage import Scene, Stage
from exchange.sandbox.demo.supplies import certify
from otc.operations import deals


def visitors_deals(stage: Stage, plan: Days) -> Scene:
    house = HOUSE.code
    producer = PRODUCER.code
    yield at(plan.otc, 9, 50)
    repriced = propose(stage, house, BUY, producer, off_bp=-200)
    refused = propose(stage, TRADER.code, SELL, house, off_bp=600)
    withdrawn = propose(stage, house, SELL, MILL.code, PMEF_F.code)
    yield at(plan.otc, 10, 15)
    better = repriced.price_grosze + 40
    confirm(stage, deals.change_deal(by=stage.brokers[house], deal_id=repriced.id, price_grosze=better))
    deals.reject_deal(by=stage.brokers[house], deal_id=refused.id)
    confirm(stage, withdrawn)
    confirm(stage, propose(stage, house, BUY, PLANT.code))
    confirm(stage, propose(stage, producer, SELL, SUPPLIER.code, cleared=False))
    yield at(plan.otc, 11, 45)
    deals.withdraw_deal(by=stage.brokers[house], deal_id=withdrawn.id)


def suspicious_deals(stage: Stage, plan: Days) -> Scene:
    """One deal far from the index, and one that is dropped because its rights were promised twice."""
    yield at(plan.otc, 12, 20)
    confirm(stage, propose(stage, BIOGAS.code, SELL, TRADER.code, cleared=False, off_bp=3500, quantity=300_000))
    certify(stage, NEWCOMER.code, PMEF_F.code, 3000)
    for buyer in (MILL, SUPPLIER):
        confirm(stage, propose(stage, NEWCOMER.code, SELL, buyer.code, PMEF_F.code, quantity=3000))


SCENES = (visitors_deals, suspicious_deals)
