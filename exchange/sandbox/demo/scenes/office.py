"""The staff's decisions and payments: some already made, and some waiting for a visitor."""

from clearing.operations.collateral import record_collateral
from clearing.operations.fees import record_fee_payment
from clearing.queries.balances import member_cover
from exchange.control.operations.announcements import publish_announcement
from exchange.control.operations.balancing import set_consulted_members
from exchange.control.operations.emergency import request_removal
from exchange.control.operations.requests import request_suspension
from exchange.members.roles import Role
from exchange.membership.operations import admissions, applications
from exchange.rules.instruments import EUA, PMOZE
from exchange.rules.markets import RIF, RPM
from exchange.sandbox.demo import cast
from exchange.sandbox.demo.cast import BIOGAS, HOUSE, MAKER, MILL, NEWCOMER, TRADER
from exchange.sandbox.demo.founding import lei
from exchange.sandbox.demo.scenes.days import Days, at
from exchange.sandbox.demo.scenes.orders import series
from exchange.sandbox.demo.stage import Scene, Stage
from exchange.supervision.models import Flag
from exchange.supervision.operations import flags, makers, positions


def decisions_made(stage: Stage, plan: Days) -> Scene:
    board = stage.staff_user(Role.BOARD)
    yield at(plan.early, 9, 5)
    set_consulted_members(by=board, members=[HOUSE.code, MAKER.code, TRADER.code])
    positions.set_position_limit(by=board, instrument=EUA.code, quantity=500_000, decision="DEMO/KNF/1")
    granted = _apply_to_hedge(stage, HOUSE)
    yield at(plan.middle, 9, 20)
    positions.decide_hedging_application(by=board, application_id=granted, grant=True)
    publish_announcement(
        by=board,
        title_pl="Prace serwisowe w najbliższą sobotę",
        body_pl="W sobotę od 8:00 do 12:00 serwis może być niedostępny. Złożone zlecenia pozostają w tabeli zleceń.",
        title_en="Maintenance this Saturday",
        body_en="The site may be unavailable on Saturday from 08:00 to 12:00. Orders stay in the book.",
    )
    for flag in Flag.objects.filter(kind=Flag.Kind.SELF_TRADE).order_by("id")[:1]:
        flags.close_flag(by=board, flag_id=flag.id, finding="Pomyłka maklera / The broker's mistake")


def _apply_to_hedge(stage: Stage, member: cast.DemoMember) -> int:
    return positions.apply_for_hedging_code(
        by=stage.brokers[member.code],
        entity=cast.fictional(member.name),
        activity="Zabezpieczenie kosztu emisji / Hedging the cost of emissions",
        approval=f"DEMO/KNF/{member.code}",
    ).id


def payments(stage: Stage, plan: Days) -> Scene:
    officer = stage.staff_user(Role.CLEARING)
    yield at(plan.late, 8, 15)
    for member in cast.MEMBERS:
        if owed := member_cover(member.code).dues_grosze:
            record_fee_payment(by=officer, member=member.code, amount_grosze=owed, note="Przelew / Bank transfer")
    record_collateral(by=officer, member=cast.PRODUCER.code, amount_grosze=-750_000_00, note="Wypłata / Withdrawal")


def decisions_waiting(stage: Stage, plan: Days) -> Scene:
    board = stage.staff_user(Role.BOARD)
    yield at(plan.today, 8, 10)
    applications.apply(
        by=None,
        name=cast.fictional("Hipotetyczna Spółdzielnia Energetyczna"),
        lei=lei(99),
        address="ul. Zmyślona 99, 00-000 Nibylandia",
        contact_name="Prezes / Director",
        contact_email="office@applicant.example",
        markets=[RPM, RIF],
    )
    admissions.request_admission(by=stage.brokers[NEWCOMER.code], code=NEWCOMER.code, market=RIF)
    _apply_to_hedge(stage, MILL)
    makers.conclude_agreement(
        by=board,
        member=MAKER.code,
        account=cast.MAKER_ACCOUNT,
        instruments=[series(plan.today, 1)],
        min_quantity=5,
        max_spread_bp=200,
        min_presence_bp=7000,
    )
    yield at(plan.today, 10, 45)
    reason = "Awaria naszego systemu / Our system is down"
    request_removal(by=stage.brokers[BIOGAS.code], instrument=PMOZE.code, reason=reason)
    request_suspension(
        by=stage.staff_user(Role.CLEARING),
        instrument=PMOZE.code,
        until=at(plan.today, 13, 30),
        reason="Uzgadnianie sald / Reconciling balances",
    )


SCENES = (decisions_made, payments, decisions_waiting)
