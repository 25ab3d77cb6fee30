"""The first morning: staff, members, admissions, the tariff and the market maker."""

from datetime import date, timedelta

from stdnum.iso7064 import mod_97_10

from clearing import parameters as tariff
from clearing.operations.collateral import record_collateral
from exchange.control.operations.settings import change_setting
from exchange.markets.operations import enrolment
from exchange.members.roles import Role
from exchange.membership import checklists
from exchange.membership.operations import accounts, admissions
from exchange.rules.calendar import day_of
from exchange.rules.instruments import EUA
from exchange.rules.units import Unit
from exchange.sandbox.demo import cast
from exchange.sandbox.demo.stage import Stage
from exchange.sandbox.operations import STAFF_ROLES
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.supervision.operations import makers
from exchange.supervision.parameters import CANCELLATION_FEE

_TITLES = {
    Role.BROKER: "Makler / Broker",
    Role.SUPERVISING_BROKER: "Makler nadzorujący / Supervising broker",
    Role.HOLDER: "Właściciel / Owner",
    Role.BOARD: "Zarząd / Board",
    Role.OPERATOR: "Operator",
    Role.REGISTRAR: "Rejestr / Registrar",
    Role.CLEARING: "Izba / Clearing",
    Role.SUPERVISOR: "Nadzór / Supervisor",
}
_TARIFF = {
    tariff.FEE_BY_VOLUME[Unit.KWH]: 8,
    tariff.FEE_BY_VOLUME[Unit.MILLI_TOE]: 150,
    tariff.FEE_BY_VOLUME[Unit.ALLOWANCE]: 2,
    tariff.FEE_BY_VOLUME[Unit.CONTRACT]: 3,
    tariff.VAT: 2300,
    CANCELLATION_FEE: 50_000,
}
_NEWCOMERS_CASH_GROSZE = 40_000_00


def lei(number: int) -> str:
    """A fictional LEI: its check digits are valid, but no issuer has its prefix."""
    stem = f"DEMO00FICTIONAL{number:03}"
    return f"{stem}{mod_97_10.calc_check_digits(stem)}"


def enrol() -> None:
    """The sign-in page offers the first user of each role, so the members' order matters."""
    with sequenced(None) as turn:
        for role in STAFF_ROLES:
            _add_user(turn, role, None)
        for number, member in enumerate(cast.MEMBERS, 1):
            enrolment.add_member(
                turn,
                member.code,
                cast.fictional(member.name),
                lei=lei(number),
                address=f"ul. Zmyślona {number}, 00-000 Nibylandia",
                contact_email=f"office@{member.code.lower()}.example",
                otc_code=cast.otc_code(member.code),
                brokerage_house=member is cast.HOUSE,
            )
            if member in (cast.HOUSE, cast.PRODUCER):
                _add_user(turn, Role.BROKER, member.code)
            _add_user(turn, Role.SUPERVISING_BROKER if member.markets else Role.HOLDER, member.code)


def _add_user(turn: Turn, role: Role, member: str | None) -> None:
    qualified: dict[str, date | str] = {}
    if role in (Role.BROKER, Role.SUPERVISING_BROKER):
        qualified = {"exam_passed_on": turn.today - timedelta(days=200), "licence_number": f"DEMO-{turn.seq}"}
    email = f"{role.replace('_', '-')}@{(member or 'exchange').lower()}.example"
    # With no language of its own, a user's pages follow the visitor's.
    enrolment.add_user(turn, email=email, name=_TITLES[role], role=role, member=member, language="", **qualified)


def set_up(stage: Stage) -> None:
    board = stage.staff_user(Role.BOARD)
    officer = stage.staff_user(Role.CLEARING)
    for parameter, value in _TARIFF.items():
        change_setting(by=board, key=parameter.key, value=value, holds_from=day_of(stage.now), reason="Cennik / Tariff")
    for member in cast.MEMBERS:
        for market in member.markets:
            _admit(stage, member.code, market)
    for code, name in cast.CLIENTS.items():
        client = cast.SMALL_FARM.code if code == cast.FARM_ACCOUNT else None
        accounts.open_client_account(
            by=board,
            member=cast.HOUSE.code,
            code=code,
            name=cast.fictional(name),
            client=client,
            reason="Umowa z klientem / Client agreement",
        )
    record_collateral(by=officer, member=cast.NEWCOMER.code, amount_grosze=_NEWCOMERS_CASH_GROSZE)
    agreement = makers.conclude_agreement(
        by=board,
        member=cast.MAKER.code,
        account=cast.MAKER_ACCOUNT,
        instruments=[EUA.code],
        min_quantity=cast.MAKER_LEAST_QUANTITY,
        max_spread_bp=150,
        min_presence_bp=8000,
    )
    makers.confirm_account(by=officer, agreement_id=agreement.id)


def _admit(stage: Stage, member: str, market: str) -> None:
    for requirement in checklists.requirements(market):
        if role := checklists.CONFIRMED_BY.get(requirement):
            note = f"DEMO/{member}/{market}"
            admissions.confirm_requirement(
                by=stage.staff_user(role), code=member, market=market, requirement=requirement, note=note
            )
    admissions.admit(by=stage.staff_user(Role.BOARD), code=member, market=market, reason="Uchwała / Resolution")
