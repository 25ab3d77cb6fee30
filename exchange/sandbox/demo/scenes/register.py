"""Certificates, blocks and redemptions."""

from exchange.members.roles import Role
from exchange.rules.calendar import DAY, days, is_business_day
from exchange.rules.instruments import PMEF, PMEF_F, PMOZE_A
from exchange.sandbox.demo.cast import FARM_ACCOUNT, HOUSE, MILL, PLANT, PRODUCER, SMALL_FARM, SUPPLIER
from exchange.sandbox.demo.scenes.days import Days, at
from exchange.sandbox.demo.stage import Scene, Stage
from exchange.sandbox.demo.supplies import certify
from registry.models import Block, Holding
from registry.operations.blocks import block_rights, redeem_block, release_block


def _block_new(stage: Stage, member: str, code: str, recorded: int, blocked: int) -> Block:
    certificate = certify(stage, member, code, recorded)
    return block_rights(by=stage.users[member], certificate=certificate.number, quantity=blocked)


def _redeem(stage: Stage, block: Block, quantity: int) -> None:
    redeem_block(
        by=stage.staff_user(Role.REGISTRAR), block_id=block.id, quantity=quantity, decision=f"DEMO/U/{block.id}"
    )


def first_certificates(stage: Stage, plan: Days) -> Scene:
    yield at(plan.first, 7, 10)
    certify(stage, HOUSE.code, PMEF.code, 48_500)
    certify(stage, PLANT.code, f"PMEF-{plan.first.year - 1}", 400_000)
    certify(stage, SMALL_FARM.code, PMOZE_A.code, 412_380)
    certify(stage, FARM_ACCOUNT, PMOZE_A.code, 1_236_900)


def suppliers_redeem(stage: Stage, plan: Days) -> Scene:
    """Every week a buyer redeems its oldest certificate."""
    for day in days(plan.first + 7 * DAY, plan.early):
        if day.weekday() == 4 and is_business_day(day):
            yield at(day, 8, 20)
            member = stage.random.choice((SUPPLIER, MILL)).code
            held = Holding.objects.filter(account=member, free__gt=0, certificate__instrument=PMOZE_A.code)
            for holding in held.order_by("id")[:1]:
                number = holding.certificate.number
                block = block_rights(by=stage.users[member], certificate=number, quantity=holding.free)
                yield at(day, 14, 20)
                _redeem(stage, block, block.quantity)


def blocks(stage: Stage, plan: Days) -> Scene:
    yield at(plan.early, 8, 40)
    whole = _block_new(stage, SMALL_FARM.code, PMOZE_A.code, 388_140, 120_000)
    partly = _block_new(stage, HOUSE.code, PMEF_F.code, 96_000, 60_000)
    mistaken = _block_new(stage, PRODUCER.code, PMOZE_A.code, 5_204_000, 2_000_000)
    yield at(plan.middle, 9, 15)
    _redeem(stage, whole, whole.quantity)
    _redeem(stage, partly, 45_000)
    reason = "Wniosek wycofany / Application withdrawn"
    release_block(by=stage.staff_user(Role.REGISTRAR), block_id=mistaken.id, reason=reason)
    yield at(plan.today, 8, 45)
    _block_new(stage, SMALL_FARM.code, PMOZE_A.code, 455_720, 150_000)
    _block_new(stage, HOUSE.code, PMOZE_A.code, 3_150_000, 1_000_000)


SCENES = (first_certificates, suppliers_redeem, blocks)
