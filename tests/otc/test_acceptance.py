import pytest

from exchange.markets.models import SessionChange
from exchange.markets.steps import follow_calendar
from exchange.members.models import Admission, Notice
from exchange.sequencer import timetable
from exchange.sequencer.models import Entry, ScheduledStep
from exchange.sequencer.runner import sequenced
from tests.support.control import broken
from tests.support.exchange import GREEN, MON, TUE, WHITE, pick, refusal, warsaw
from tests.support.otc import agree, confirm, outcome, propose
from tests.support.register import holdings, text_of


@pytest.fixture(autouse=True)
def entry_open(otc_day):
    pass


def set_hours(ex, closes):
    hours = {"opens": closes and warsaw(MON, "09:30"), "closes": closes and warsaw(MON, closes)}
    with sequenced(ex.user("board")) as turn:
        SessionChange.objects.update_or_create(market="OTC", day=MON, defaults=hours)
        turn.reference_changed()
        follow_calendar(turn)


def test_deals_settle_and_members_see_totals_before_the_public(ex):
    agree(ex, "A", "sell", 600, "50.00", "B"), agree(ex, "C", "buy", 400, "100.00", "A", cleared=False)
    ex.at(MON, "13:59:59")
    assert ex.trades("kind", "buyer", "value") == [("otc_cleared", "B", "30.00"), ("otc_uncleared", "C", "40.00")]
    assert ex.all("D", "/otc-totals") == ex.all("D", "/trades") == []
    ex.at(MON, "14:00")
    (total,) = ex.all("D", f"/otc-totals?day={MON}&instrument={GREEN}")
    assert pick(total, "index", "volume", "cleared_trades", "uncleared_trades") == ("70.00", 1000, 1, 1)
    ex.at(TUE, "13:29:59")
    assert ex.result(MON, segment="otc") is None and len(ex.all("D", f"/otc-totals?instrument={GREEN}")) == 1
    assert [ex.get(member, "/cover")["cash"] for member in "ABC"] == ["30.00", "70.00", "0.00"]
    assert holdings(ex, "C") == {"G": (400, 0)}
    ex.at(TUE, "13:30")
    assert ex.result(MON, segment="otc")["index"] == "70.00"


def test_a_day_without_deals_has_results_without_an_index(ex):
    ex.at(TUE, "13:30")
    assert pick(ex.result(MON, segment="otc"), "index", "volume") == (None, 0)
    assert ex.result(TUE, segment="otc") is None


@pytest.mark.parametrize(
    ("change", "keeps_time"),
    [({"quantity": 699}, True), ({"quantity": 701}, False), ({"quantity": 699, "price": "9.99"}, False)],
)
def test_only_a_reduction_keeps_the_time(ex, change, keeps_time):
    first = propose(ex, "A", "sell", 700, "10.00", "B")
    second = agree(ex, "A", "sell", 700, "10.00", "B")
    confirm(ex, "B", ex.patch("A", f"/otc-deals/{first['id']}", **change))
    ex.at(MON, "13:30")
    winner, loser = (first, second) if keeps_time else (second, first)
    assert [outcome(ex, winner), outcome(ex, loser)] == ["accepted", "insufficient_rights"]


def test_reasons_come_in_their_order(ex):
    unconfirmed = propose(ex, "A", "sell", 1, "10.00", "B", instrument=WHITE)
    suspended = agree(ex, "A", "sell", 1000, "10.00", "B", instrument=WHITE)
    lacks_both, lacks_cash = agree(ex, "A", "sell", 1000, "10.00", "B"), agree(ex, "A", "sell", 1, "10.00", "B")
    left = agree(ex, "A", "sell", 1, "10.00", "D", cleared=False)
    ex.post("A", "/blocks", certificate="G", quantity=1), ex.post("A", "/blocks", certificate="W", quantity=1)
    ex.deposit("B", "-100.00")
    ex.post("board", "/suspensions", instrument=WHITE, until=f"{MON}T13:31", reason="Fault")
    with sequenced(None) as turn:
        Admission.objects.filter(member="D").delete()
        turn.reference_changed()
    ex.at(MON, "13:30")
    reasons = ["unconfirmed", "suspended", "insufficient_rights", "insufficient_collateral", "not_admitted"]
    assert [outcome(ex, deal) for deal in (unconfirmed, suspended, lacks_both, lacks_cash, left)] == reasons
    entries = Entry.objects.filter(kind="otc.dropped").order_by("seq")
    assert [pick(entry.data, "confirmed", "reason") for entry in entries] == [(r != "unconfirmed", r) for r in reasons]
    assert (entries[1].instrument, *pick(entries[1].data, "deal", "buyer", "seller")) == (WHITE, 2, "B", "A")
    assert Notice.objects.filter(kind="otc_dropped").count() == 10
    assert ex.all("board", "/flags")[-1]["summary"].endswith("One of the parties could no longer trade on RPM.")


def test_deals_taken_late_after_a_halt_are_still_reviewed(ex):
    agree(ex, "A", "sell", 1000, "10.00", "B"), agree(ex, "A", "sell", 1000, "10.00", "B")
    with broken("close_otc_entry"):
        ex.at(MON, "13:40")
    with sequenced(None) as turn:
        timetable.retry(turn, ScheduledStep.objects.get(state="failed"))
    ex.at(MON, "13:41")
    assert [pick(flag, "kind", "subject") for flag in ex.all("board", "/flags")] == [("dropped_deal", "2")]


def test_a_suspension_that_ends_at_the_deadline_drops_nothing(ex):
    deal = agree(ex, "A", "sell", 1, "10.00", "B")
    ex.post("board", "/suspensions", market="RPM", until=f"{MON}T13:30", reason="Fault")
    ex.at(MON, "13:30")
    assert outcome(ex, deal) == "accepted"


def test_an_accepted_deal_counts_for_the_next_and_the_warning_foresees_it(ex):
    ex.certify("B", 1000), ex.deposit("C", "100.00")
    deals = [
        agree(ex, "B", "buy", 1000, "100.00", "A"),
        agree(ex, "B", "buy", 1, "0.01", "A", instrument=WHITE),
        agree(ex, "B", "sell", 1000, "50.00", "C"),
        agree(ex, "B", "sell", 1000, "50.00", "C"),
        agree(ex, "B", "buy", 1000, "100.00", "A", instrument=WHITE),
        agree(ex, "B", "sell", 1, "50.00", "C", cleared=False),
    ]
    assert ex.get("B", "/otc-desk")["uncovered"] == [deals[1]["id"], deals[5]["id"]]
    ex.at(MON, "13:30")
    expected = ["accepted", "insufficient_collateral", "accepted", "accepted", "accepted", "insufficient_rights"]
    assert [outcome(ex, deal) for deal in deals] == expected


@pytest.mark.parametrize(
    ("closes", "look_at", "expected"),
    [
        (None, "10:00", "market_closed"),
        ("09:45", "10:00", "accepted"),
        ("12:00", "12:00", "accepted"),
        ("14:30", "14:29", "confirmed"),
        ("14:30", "14:30", "accepted"),
    ],
)
def test_deals_follow_the_boards_hours(ex, closes, look_at, expected):
    deal = agree(ex, "A", "sell", 1, "10.00", "B")
    set_hours(ex, closes)
    ex.at(MON, look_at)
    assert outcome(ex, deal) == expected


def test_no_deal_hangs_when_a_day_is_ended_reopened_and_called_off(ex):
    first = agree(ex, "A", "sell", 1, "10.00", "B")
    set_hours(ex, "10:00"), set_hours(ex, "13:30")
    second = agree(ex, "A", "sell", 1, "10.00", "B")
    set_hours(ex, None)
    ex.at(MON, "10:00")
    assert [outcome(ex, first), outcome(ex, second)] == ["accepted", "market_closed"]


def test_each_party_gets_a_confirmation_once_the_deal_is_accepted(ex):
    path = f"/otc-deals/{agree(ex, 'A', 'sell', 333, '15.05', 'B')['id']}/confirmation"
    with refusal("wrong_state"):
        ex.get("A", path)
    ex.at(MON, "13:30")
    assert "You sell 0.333 MWh of PMOZE_A to B at 15.05 PLN/MWh, worth 5.01 PLN" in text_of(
        ex.request("A", "GET", path)
    )
    assert "You buy" in text_of(ex.request("B", "GET", path))
    with refusal("not_found"):
        ex.get("C", path)
