import pytest

from exchange.markets.models import Instrument
from exchange.markets.operations import enrolment
from exchange.members.models import Admission, Notice
from exchange.sequencer.models import ScheduledStep
from exchange.sequencer.runner import sequenced
from tests.support.exchange import EUA, GREEN, MON, TUE, WED, WHITE, pick, refusal, warsaw
from tests.support.otc import act, agree, confirm, outcome, propose
from tests.support.register import add_client, holdings


@pytest.fixture(autouse=True)
def entry_open(otc_day):
    pass


def test_entry_includes_its_start_and_excludes_its_end(ex):
    for day, time in [(MON, "13:30"), (TUE, "10:00"), (WED, "09:29:59.999999")]:
        ex.at(day, time)
        with refusal("market_closed"):
            propose(ex, "A", "sell", 1, "10.00", "B")
    ex.at(WED, "09:30")
    deal = propose(ex, "A", "sell", 1, "10.00", "B")
    ex.at(WED, "13:29:59.999999")
    assert confirm(ex, "B", deal)["deadline"] == "2027-02-03T13:30:00+01:00"
    ex.at(WED, "13:30")
    with refusal("wrong_state"):
        act(ex, "B", deal, "withdraw")


def test_each_party_answers_for_its_own_side_only(ex):
    ex.sell("A", 900, "30.00")
    with refusal("insufficient_rights"):
        propose(ex, "A", "sell", 101, "10.00", "B")
    with refusal("insufficient_collateral"):
        propose(ex, "B", "buy", 1000, "100.01", "A")
    bid = propose(ex, "B", "buy", 1000, "100.00", "A")
    with refusal("insufficient_rights"):
        confirm(ex, "A", bid)
    with refusal("insufficient_collateral"):
        ex.patch("B", f"/otc-deals/{bid['id']}", quantity=1001)
    assert pick(ex.get("B", f"/otc-deals/{bid['id']}"), "version", "quantity") == (1, 1000)
    with refusal("insufficient_collateral"):
        agree(ex, "A", "sell", 100, "10.00", "C")
    assert agree(ex, "A", "sell", 100, "10.00", "C", cleared=False)["status"] == "confirmed"
    assert ex.get("A", "/cover")["rights"][GREEN]["available"] == 100


def test_each_step_belongs_to_one_party(ex):
    deal = propose(ex, "A", "sell", 100, "10.00", "B")
    path = f"/otc-deals/{deal['id']}"
    for code, attempt in [
        ("forbidden", lambda: confirm(ex, "A", deal)),
        ("forbidden", lambda: act(ex, "A", deal, "reject")),
        ("forbidden", lambda: act(ex, "B", deal, "withdraw")),
        ("forbidden", lambda: ex.patch("B", path, price="1.00")),
        ("not_found", lambda: confirm(ex, "C", deal)),
        ("not_found", lambda: ex.get("C", path)),
        ("invalid", lambda: ex.patch("A", path)),
    ]:
        with refusal(code):
            attempt()
    assert ex.all("C", "/otc-deals") == []
    assert act(ex, "B", deal, "reject")["status"] == "rejected"
    with refusal("wrong_state"):
        confirm(ex, "B", deal)


def test_only_the_version_that_was_seen_is_confirmed(ex):
    deal = propose(ex, "A", "sell", 100, "10.00", "B")
    path = f"/otc-deals/{deal['id']}"
    assert ex.patch("A", path, price="10.00")["version"] == 1
    changed = ex.patch("A", path, quantity=99)
    with refusal("stale_version"):
        confirm(ex, "B", deal)
    assert pick(confirm(ex, "B", changed), "status", "version", "quantity") == ("confirmed", 2, 99)
    with refusal("wrong_state"):
        ex.patch("A", path, quantity=98)
    with refusal("wrong_state"):
        act(ex, "B", deal, "reject")


def test_withdrawal_depends_on_the_kind_of_deal(ex):
    assert act(ex, "A", propose(ex, "A", "sell", 1, "10.00", "B", cleared=False), "withdraw")["status"] == "withdrawn"
    for party in "AB":
        assert act(ex, party, agree(ex, "A", "sell", 1, "10.00", "B"), "withdraw")["status"] == "withdrawn"
    with refusal("not_allowed"):
        act(ex, "A", agree(ex, "A", "sell", 1, "10.00", "B", cleared=False), "withdraw")
    both, one_sided = (agree(ex, "A", "sell", 1, "10.00", "B", cleared=False, instrument=WHITE) for _ in range(2))
    for deal in (both, one_sided, one_sided):
        assert pick(act(ex, "A", deal, "withdraw"), "status", "withdrawal_asked_by") == ("confirmed", "A")
    assert ex.get("B", "/otc-desk")["awaiting"] == [both["id"], one_sided["id"]]
    assert ex.get("A", "/otc-desk")["awaiting"] == []
    act(ex, "B", both, "withdraw")
    ex.at(MON, "13:30")
    assert [outcome(ex, both), outcome(ex, one_sided)] == ["withdrawn", "accepted"]


def test_a_suspension_stops_entry_but_not_leaving(ex):
    first, second = (propose(ex, "A", "sell", 10, "10.00", "B") for _ in range(2))
    ex.post("board", "/suspensions", instrument=GREEN, until=f"{MON}T12:00", reason="Fault")
    for attempt in (
        lambda: propose(ex, "A", "sell", 1, "10.00", "B"),
        lambda: ex.patch("A", f"/otc-deals/{first['id']}", quantity=1),
        lambda: confirm(ex, "B", first),
    ):
        with refusal("suspended"):
            attempt()
    assert act(ex, "A", first, "withdraw")["status"] == "withdrawn"
    assert act(ex, "B", second, "reject")["status"] == "rejected"


def test_what_else_a_proposal_is_refused_for(ex):
    for code, instrument in [("not_quoted", "PMEF"), ("not_quoted", "NOTHING"), ("not_allowed", EUA)]:
        with refusal(code):
            propose(ex, "B", "buy", 1, "10.00", "A", instrument=instrument)
    with refusal("not_found"):
        propose(ex, "B", "buy", 1, "10.00", "A", account="A")
    with sequenced(None) as turn:
        Instrument.objects.filter(code=GREEN).update(min_cleared_quantity=10)
        Admission.objects.filter(member="D").delete()
        turn.reference_changed()
    with refusal("not_admitted"):
        propose(ex, "D", "buy", 1, "10.00", "A", cleared=False)
    with refusal("too_small"):
        propose(ex, "A", "sell", 9, "10.00", "B")
    propose(ex, "A", "sell", 10, "10.00", "B"), propose(ex, "A", "sell", 9, "10.00", "B", cleared=False)
    with sequenced(None) as turn:
        ScheduledStep.objects.create(
            step="change_phase", scope="RPM", due_at=warsaw(MON), state="failed", planned=False
        )
        turn.reference_changed()
    with refusal("halted"):
        propose(ex, "A", "sell", 10, "10.00", "B")


def test_a_brokerage_house_confirms_for_a_client(ex):
    add_client(ex, "FARM", house="C")
    ex.certify("C-FARM", 50, number="KEPT")
    deal = propose(ex, "B", "buy", 50, "20.00", "C")
    with refusal("insufficient_rights"):
        confirm(ex, "C", deal)
    assert confirm(ex, "C", deal, account="C-FARM")["account"] == "C-FARM"
    assert "FARM" not in str(ex.get("B", f"/otc-deals/{deal['id']}"))
    ex.at(MON, "15:00")
    assert (holdings(ex, "B"), ex.get("C", "/cover")["cash"]) == ({"KEPT": (50, 0)}, "1.00")


def test_only_the_counterpartys_brokers_are_told_the_terms_and_the_deadline(ex):
    with sequenced(None) as turn:
        enrolment.add_user(turn, email="clerk@member.example", name="Clerk", role="holder", member="B")
    deal = propose(ex, "A", "sell", 600, "50.00", "B")
    notice = Notice.objects.get(kind="otc_proposed")
    assert (notice.user, notice.link) == (ex.user("B"), f"/otc/deals/{deal['id']}")
    for words in ("You buy 0.600\xa0MWh of PMOZE_A from A at 50.00 PLN/MWh", "30.00\xa0PLN", "2027-02-01 13:30"):
        assert words in notice.bodies["en"]


def test_all_unusable_codes_get_one_refusal(ex):
    add_client(ex, "FARM", house="C")
    bodies = []
    for other in ("NOBODY", "A", "FARM"):
        with refusal("unknown_counterparty") as caught:
            propose(ex, "A", "sell", 1, "10.00", other)
        bodies.append(caught.value.body)
    assert bodies[0] == bodies[1] == bodies[2]
    with refusal("unknown_counterparty"):
        propose(ex, "A", "sell", 1, "10.00", "OTC-B", cleared=False)
    # A command that fails anyway does not tell a right code from a wrong one.
    for other in ("NOBODY", "B"):
        with refusal("insufficient_rights"):
            propose(ex, "A", "sell", 1001, "10.00", other)


def test_an_otc_code_gives_no_name_until_its_owner_confirms(ex):
    deal = propose(ex, "A", "sell", 1, "10.00", "B")
    assert pick(deal, "counterparty", "buyer", "seller") == ("OTC-B", None, "A")
    confirm(ex, "B", deal)
    assert ex.get("A", f"/otc-deals/{deal['id']}")["buyer"] == "B"


def test_wrong_codes_are_bounded_for_a_day_and_known_ones_keep_working(ex):
    propose(ex, "A", "sell", 1, "10.00", "B")
    terms = {"instrument": GREEN, "side": "sell", "quantity": 1, "price": "10.00", "cleared": True}
    for number in range(50):
        key = {"Idempotency-Key": str(number)} if number % 2 else {}
        with refusal("unknown_counterparty"):
            ex.call("A", "POST", "/otc-deals", terms | {"counterparty": "OTC-WRONG"}, **key)
    for other in ("WRONG", "C"):
        with refusal("throttled"):
            propose(ex, "A", "sell", 1, "10.00", other)
    propose(ex, "A", "sell", 1, "10.00", "B"), propose(ex, "B", "buy", 1, "10.00", "C")
    ex.at(WED, "10:00")
    assert propose(ex, "A", "sell", 1, "10.00", "C")["status"] == "proposed"
