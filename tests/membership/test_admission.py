import pytest
from stdnum.iso7064 import mod_97_10

from exchange.members.models import Notice
from exchange.membership.operations import members
from exchange.sequencer.models import Entry
from tests.support.exchange import EUA, MON, TUE, pick, refusal
from tests.support.membership import LEI, NIP, join, page_of

BOARDS_ITEMS = ["legal_personality", "undertaking", "technical_means"]


@pytest.fixture
def firm(ex):
    ex.post("board", "/members", code="N", name="Newcomer")
    return ex


def missing(ex, market):
    items = ex.get("board", f"/members/N/admissions/{market}")["items"]
    return [item["requirement"] for item in items if item["state"] == "missing"]


def decide(ex, action, market, member="N"):
    return ex.post("board", f"/members/{member}/admissions/{market}/{action}", reason="Resolution 7")


def confirm(ex, who, market, *requirements):
    for requirement in requirements:
        ex.post(who, f"/members/N/admissions/{market}/confirm", requirement=requirement, note="Letter")


def qualify(ex, market):
    ex.patch("board", "/members/N", lei=LEI, reason="Extract")
    confirm(ex, "clearing", market, "clearing")
    confirm(ex, "board", market, *BOARDS_ITEMS, *(["union_registry"] if market == "RIF" else []))


def test_rpm_needs_a_supervising_broker_and_admits_to_that_market_alone(firm):
    with refusal("requirements_not_met"):
        decide(firm, "admit", "RPM")
    join(firm, "head", "supervising_broker", "N")
    firm.certify("N", 1000)
    firm.at(TUE, "11:30")
    with refusal("not_admitted"):
        firm.sell("head", 10, "30.00")
    assert decide(firm, "admit", "RPM")["state"] == "admitted"
    assert firm.sell("head", 10, "30.00")["status"] == "open"
    with refusal("not_admitted"):
        firm.buy("head", 1, "300.00", EUA)
    with refusal("duplicate"):
        decide(firm, "admit", "RPM")
    assert Entry.objects.filter(kind="member.admitted", author="board@exchange.example").get().data["reason"]


def test_each_regulated_market_has_its_own_checklist(firm):
    common = ["clearing", *BOARDS_ITEMS]
    assert missing(firm, "RIF") == ["supervising_broker", "lei", "exam", *common, "union_registry"]
    assert missing(firm, "RTPM") == ["supervising_broker", "lei", "exam", "licences", *common]
    head = firm.post("board", "/users", member="N", email="h@n.example", name="H", role="supervising_broker")["user"]
    qualify(firm, "RTPM")
    assert missing(firm, "RTPM") == ["exam", "licences"]
    with refusal("requirements_not_met") as caught:
        decide(firm, "admit", "RTPM")
    assert "exam" in caught.value.body["message"]
    firm.patch("board", f"/users/{head['id']}", exam_passed_on=MON, licence_exemption="Own account", reason="Exam")
    assert decide(firm, "admit", "RTPM")["state"] == "admitted"
    assert missing(firm, "RIF") == [*common, "union_registry"]
    with refusal("not_allowed"):
        firm.patch("board", "/members/N", lei="", reason="Lapsed")


def test_only_the_clearing_house_confirms_clearing_and_nothing_else(firm):
    firm.post("board", "/members/N/admissions/RIF/request")
    assert [row["member"] for row in firm.all("clearing", "/admission-requests")] == ["N"]
    for who, requirement in [("board", "clearing"), ("clearing", "undertaking")]:
        with refusal("forbidden"):
            confirm(firm, who, "RIF", requirement)
    with refusal("not_found"):
        confirm(firm, "board", "RTPM", "union_registry")
    confirm(firm, "clearing", "RIF", "clearing")
    assert (firm.all("clearing", "/admission-requests"), len(firm.all("board", "/admission-requests"))) == ([], 1)
    firm.post("clearing", "/members/N/admissions/RIF/unconfirm", requirement="clearing", reason="Contract ended")
    assert "clearing" in missing(firm, "RIF")
    assert decide(firm, "decline", "RIF")["state"] == "none"


def test_own_software_needs_the_conformance_test_before_admission_and_before_a_trading_key(real_exchange):
    ex = real_exchange
    ex.post("board", "/members", code="N", name="Newcomer", own_software=True)
    join(ex, "head", "supervising_broker", "N")
    assert "conformance" in missing(ex, "RIF")
    ex.patch("board", "/members/N", own_software=False, reason="Declared")
    assert "conformance" in missing(ex, "RIF"), "the firm has a trading key"
    confirm(ex, "board", "RIF", "conformance")
    assert "conformance" not in missing(ex, "RIF")

    assert ex.post("A", "/api-keys", name="Reports", read_only=True)["secret"]
    with refusal("requirements_not_met"):
        ex.post("A", "/api-keys", name="Robot", read_only=False)
    for market in ("RIF", "RTPM"):
        ex.post("board", f"/members/A/admissions/{market}/confirm", requirement="conformance", note="Test 4")
    assert ex.post("A", "/api-keys", name="Robot", read_only=False)["secret"]


def test_revocation_removes_the_members_orders_on_that_market_alone(ex):
    ex.endow("AB")
    ex.patch("board", f"/instruments/{EUA}", reference_price="300.00")
    ex.at(TUE, "11:30")
    stop = {"instrument": "PMOZE_A", "on": "last", "when": "at_or_above", "price": "99.00"}
    gone = [ex.buy("A", 5, "20.00"), ex.buy("A", 5, "20.00", local=True), ex.buy("A", 5, "20.00", trigger=stop)]
    kept = [ex.buy("A", 1, "300.00", EUA), ex.buy("B", 5, "20.00")]
    decide(ex, "revoke", "RPM", "A")
    assert {pick(ex.fresh(order), "status", "reason") for order in gone} == {("removed", "not_admitted")}
    assert {ex.fresh(order)["status"] for order in kept} == {"open"}
    assert ex.get("A", "/members/A")["markets"] == ["RIF", "RTPM"]
    assert Notice.objects.get(user__name="A", kind="admission").bodies["en"].endswith("Orders removed: 3.")
    with refusal("not_admitted"):
        ex.buy("A", 5, "20.00")
    with refusal("wrong_state"):
        decide(ex, "revoke", "RPM", "A")


@pytest.mark.parametrize(("remove", "status"), [(True, "removed"), (False, "open")])
def test_suspended_access_stops_new_orders_but_not_cancelling(ex, remove, status):
    ex.endow("A")
    ex.at(TUE, "11:30")
    order = ex.buy("A", 5, "20.00")
    ex.post("operator", "/members/A/suspend-access", reason="Runaway algorithm", remove_orders=remove)
    assert ex.fresh(order)["status"] == status
    assert "suspended your firm" in page_of(ex, "A").get("/firm").text
    with refusal("not_admitted"):
        ex.buy("A", 5, "20.00")
    with refusal("wrong_state"):
        ex.post("board", "/members/A/suspend-access", reason="Again")
    if not remove:
        assert ex.post("A", f"/orders/{order['id']}/cancel")["status"] == "cancelled"
    ex.post("board", "/members/A/restore-access", reason="Repaired")
    assert ex.buy("A", 5, "20.00")["status"] == "open"


def test_nip_and_lei_are_checked_tidied_and_unique(ex):
    short_lei = "ABC" + mod_97_10.calc_check_digits("ABC")
    for field, wrong in [("nip", "1234563219"), ("nip", "0" * 10), ("lei", LEI[:-1] + "X"), ("lei", short_lei)]:
        with refusal("invalid") as caught:
            ex.post("board", "/members", code="N", name="N", **{field: wrong})
        assert list(caught.value.body["fields"]) == [field]
    added = ex.post("board", "/members", code="N", name="N", nip="PL 123-456-32-18", lei=LEI.lower())
    assert pick(added, "nip", "lei") == (NIP, LEI)
    for taken in [{"code": "n"}, {"code": "M", "nip": NIP}, {"code": "M", "lei": LEI}]:
        with refusal("duplicate"):
            ex.post("board", "/members", name="M", **taken)


@pytest.mark.parametrize("details", [{"name": " "}, {"name": "N" * 201}, {"address": "A" * 301}, {"code": "N/1"}])
def test_the_operation_bounds_its_input_for_callers_without_a_form(ex, details):
    with refusal("invalid") as caught:
        members.add_member(by=ex.user("board"), **{"code": "N", "name": "N"} | details)
    assert caught.value.field in details


def test_the_registrar_keeps_register_only_members_alone(ex):
    ex.post("registrar", "/members", code="R", name="Wind farm")
    ex.patch("registrar", "/members/R", address="2 Example Street", reason="Moved")
    assert "Example Street" not in str(list(Entry.objects.values_list("data")))
    ex.post("registrar", "/users", member="R", email="r@r.example", name="R", role="holder")
    for member, role in [("R", "supervising_broker"), ("A", "holder"), (None, "board")]:
        with refusal("forbidden"):
            ex.post("registrar", "/users", member=member, email="x@r.example", name="X", role=role)
    with refusal("forbidden"):
        ex.patch("registrar", "/members/A", name="Other", reason="None")
