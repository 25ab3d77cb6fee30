"""Runs, daily statements and the evening's statements."""

import csv
import io
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from clearing import documents, parameters
from clearing.models.ledgers import CashBook
from clearing.operations import ledgers
from exchange.markets.steps import follow_calendar
from exchange.members.models import Notice
from exchange.rules.units import Unit
from exchange.sequencer import timetable
from exchange.sequencer.models import ScheduledStep
from exchange.sequencer.runner import sequenced
from tests.support.books import fall_short, set_parameter
from tests.support.exchange import FRI, GREEN, MON, THU, TUE, WED, Exchange, pick, refusal
from tests.support.register import text_of


@pytest.fixture
def traded(ex):
    set_parameter(parameters.FEE_BY_VOLUME[Unit.KWH], 8), set_parameter(parameters.VAT, 2300)
    ex.certify("A", 9000, number="OLD"), ex.certify("A", 9000, number="NEW"), ex.deposit("B", "1000.00")
    ex.at(TUE, "12:00")
    ex.trade("B", "A", 10_001, "30.05"), ex.trade("A", "B", 333, "31.01")
    ex.post("clearing", "/collateral", member="B", amount="-1.11", note="=SUM(A1) <b>")
    ex.at(TUE, "15:00")
    return ex


def download(ex, who, path):
    return b"".join(ex.request(who, "GET", path).streaming_content)


def mailed(ex, who, kind):
    return list(Notice.objects.filter(user=ex.user(who), kind=kind).order_by("id").values_list("link", flat=True))


def test_a_statement_shows_trades_cash_fees_and_deliveries(traded):
    statement = traded.get("B", f"/statements/{TUE}")
    totals = pick(statement["totals"], "opening_cash", "net_cash", "closing_cash", "fees", "vat", "closing_dues")
    assert totals == ("1000.00", "-291.31", "708.69", "0.83", "0.19", "1.02")
    trades = [pick(trade, "bought_for", "sold_from", "value", "status") for trade in statement["trades"]]
    assert trades == [("B", None, "300.53", "settled"), (None, "B", "10.33", "settled")]
    assert [line["amount"] for line in statement["cash"]] == ["-1.11", "-300.53", "10.33"]
    assert [pick(line, "certificate", "quantity") for line in statement["deliveries"]] == [("NEW", 1001), ("OLD", 8667)]
    run = traded.all("clearing", "/clearing-runs")[-1]
    assert pick(run, "day", "settled", "suspended", "paid", "fees") == (TUE, 2, 0, "310.86", "1.66")


def test_statements_follow_on_and_hold_every_posting_once(traded):
    issued = traded.get("B", f"/statements/{TUE}")
    traded.deposit("B", "7.00")
    traded.post("clearing", "/fees/payments", member="B", amount="1.00")
    with sequenced(None) as turn:
        books = {"source": ("B", CashBook.HOUSE), "target": ("B", CashBook.CASH)}
        ledgers.move_cash(turn, turn.record("test"), cause="interest", amount_grosze=1, **books)
    traded.at(FRI, "15:00")
    assert traded.get("B", f"/statements/{TUE}") == issued
    balance, lines = Decimal(0), []
    for totals in traded.all("B", "/statements"):
        posted = traded.get("B", f"/statements/{totals['day']}")["cash"]
        assert Decimal(totals["opening_cash"]) == balance
        balance += sum(Decimal(line["amount"]) for line in posted)
        assert Decimal(totals["closing_cash"]) == balance
        lines += posted
    assert lines == traded.all("B", "/cash?book=cash")
    wednesday = traded.get("B", f"/statements/{WED}")["totals"]
    assert pick(wednesday, "opening_dues", "dues_paid", "closing_dues") == ("1.02", "1.00", "0.02")
    assert b"Cash,interest," in download(traded, "B", f"/statements/{WED}/file?format=csv")


def test_a_statement_keeps_the_status_in_which_its_run_left_a_trade(ex):
    fall_short(ex)
    ex.certify("A", 400)
    ex.at(THU)
    tuesday, wednesday = (ex.get("B", f"/statements/{day}") for day in (TUE, WED))
    assert (tuesday["trades"][0]["status"], tuesday["cash"], tuesday["deliveries"]) == ("suspended", [], [])
    assert (wednesday["trades"], wednesday["totals"]["net_cash"], len(wednesday["deliveries"])) == ([], "-30.00", 2)


def test_the_files_carry_the_same_figures(traded, monkeypatch):
    sheet = download(traded, "B", f"/statements/{TUE}/file?format=csv").decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(sheet)))
    summary = {row["Description"]: Decimal(row["Amount"]) for row in rows if row["Section"] == "Cash"}
    movements = [row for row in rows if row["Section"] == "Cash movements"]
    moved = sum(Decimal(row["Amount"]) for row in movements)
    assert summary["Opening cash"] + moved == summary["Closing cash"] == Decimal("708.69")
    assert movements[0]["Note"] == "'=SUM(A1) <b>"
    text = text_of(traded.request("clearing", "GET", f"/statements/{TUE}/file?member=B"))
    assert all(figure in text for figure in ("708.69", "300.53", "10.33", "8.667", "=SUM(A1) <b>"))
    monkeypatch.setattr(documents, "MAX_PDF_LINES", 1)
    text = text_of(traded.request("B", "GET", f"/statements/{TUE}/file"))
    assert "These are the first 1 lines" in text and "708.69" in text and "10.33" not in text


def test_only_the_member_and_the_staff_read_a_statement(traded):
    for code, who, path in [
        ("not_found", "A", f"/statements/{TUE}?member=B"),
        ("not_found", "A", f"/statements/{TUE}/file?member=B"),
        ("not_found", "A", f"/limits/{TUE}?member=B"),
        ("not_found", "A", f"/statements/{WED}"),
        ("invalid", "clearing", f"/statements/{TUE}"),
        ("forbidden", "registrar", "/statements"),
    ]:
        with refusal(code):
            traded.get(who, path)


def test_nobody_is_told_of_an_empty_or_unchanged_statement(traded):
    traded.at(FRI, "19:00")
    assert mailed(traded, "B", "daily_statement") == [f"/clearing/statements/{day}" for day in (MON, TUE)]
    assert mailed(traded, "B", "evening_statement") == [f"/clearing/statements/limits/{day}" for day in (TUE, WED)]
    assert mailed(traded, "C", "daily_statement") == mailed(traded, "C", "evening_statement") == []
    assert [row["empty"] for row in traded.all("C", "/statements")] == [True] * 5


def test_the_evening_statement_holds_what_stood_then(traded):
    traded.at(WED, "10:00")
    traded.sell("A", 32, "50.00")
    traded.at(WED, "18:30")
    traded.deposit("A", "1.00")
    statement = traded.get("A", f"/limits/{THU}")
    assert pick(statement, "limit", "required") == ("290.20", "0.00")
    assert statement["holdings"] == [{"account": "A", "instrument": GREEN, "held": 8332, "available": 8300}]
    assert "8.300" in text_of(traded.request("A", "GET", f"/limits/{THU}/file"))
    assert b"8.300" in download(traded, "A", f"/limits/{THU}/file?format=csv")


def test_runs_fall_on_business_days_and_statements_on_the_eve_of_trading(database):
    ex = Exchange("2027-03-25")
    ex.at("2027-03-30", "15:00")
    assert [run["day"] for run in ex.all("clearing", "/clearing-runs")] == ["2027-03-25", "2027-03-26", "2027-03-30"]
    issued = [pick(row, "day", "at") for row in ex.all("A", "/limits")]
    assert issued == [("2027-03-26", "2027-03-25T18:00:00+01:00"), ("2027-03-30", "2027-03-29T18:00:00+02:00")]


def test_moving_the_run_after_it_has_taken_place_does_not_repeat_it(traded):
    set_parameter(parameters.CLEARING_TIME, 16 * 60, holds_from=TUE)
    with sequenced(None) as turn:
        follow_calendar(turn)
    traded.at(THU)
    assert [run["at"][:16] for run in traded.all("clearing", "/clearing-runs")][1:] == [f"{TUE}T15:00", f"{WED}T16:00"]


def test_a_run_that_is_retried_late_still_adds_up(traded):
    traded.at(WED, "10:00")
    with sequenced(None) as turn:
        failed = ScheduledStep.objects.get(step="clearing_run", state=ScheduledStep.State.PENDING)
        ScheduledStep.objects.filter(id=failed.id).update(state=ScheduledStep.State.FAILED)
        turn.reference_changed()
    traded.at(THU, "16:00")
    traded.deposit("B", "7.00")
    with sequenced(None) as turn:
        timetable.retry(turn, failed)
    traded.at(FRI)
    wednesday, thursday = (traded.get("B", f"/statements/{day}") for day in (WED, THU))
    assert (wednesday["totals"]["net_cash"], [line["amount"] for line in wednesday["cash"]]) == ("7.00", ["7.00"])
    assert (thursday["totals"]["net_cash"], thursday["cash"]) == ("0.00", [])


def test_a_day_takes_the_same_queries_for_any_number_of_members_and_trades(database):
    def queries(members):
        ex = Exchange(TUE, "12:00", members=members)
        ex.endow(members)
        set_parameter(parameters.FEE_BY_VALUE["RPM"], 10)
        for buyer in members[1:]:
            ex.trade(buyer, "A", 1000, "30.00")
        ex.at(TUE, "14:59")
        with CaptureQueriesContext(connection) as captured:
            ex.at(TUE, "18:30")
        return len(captured)

    assert queries("AB") == queries("ABCDEFGHIJ")
