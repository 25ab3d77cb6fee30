"""What each kind saves, and what its preview refuses."""

import pytest

from exchange.members.models import Member, Notice
from exchange.publication.models import Result
from exchange.sequencer.models import Entry
from exchange.trading.models import Order
from tests.support.exchange import GREEN, MON, TUE, pick, refusal
from tests.support.imports import SAMPLES, confirm, faults, send, state

ORDERS = "instrument,side,quantity (MWh),price,validity\n"


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_preview_leaves_no_trace_and_saving_is_journalled(ex, kind):
    ex.endow("A")
    ex.at(MON, "10:00")
    before = Entry.objects.count(), Notice.objects.count(), ex.book(), ex.get("A", "/cover")
    sent = send(ex, kind, reason="Migration")
    assert (sent["status"], sent["problems"], len(sent["preview"])) == ("ready", [], sent["rows"])
    assert (Entry.objects.count(), Notice.objects.count(), ex.book(), ex.get("A", "/cover")) == before
    assert confirm(ex, sent)["status"] == "saved"
    entry = Entry.objects.get(kind="file.imported")
    assert (entry.author, *pick(entry.data, "contents", "reason")) == (sent["by"], kind, "Migration")


def test_certificates_become_holdings_in_the_unit_that_each_row_names(ex):
    sent = send(ex, "certificates")
    assert sent["totals"][0] == "PMEF-2026: 12.250\xa0toe in all"
    confirm(ex, sent)
    held = [pick(row, "instrument", "free") for member in "AB" for row in ex.all(member, "/holdings")]
    assert held == [(GREEN, 1_234_500), ("PMEF-2026", 12_250), ("PMOZE-BIO", 250_000)]


def test_every_faulty_certificate_is_named_by_row_and_column_and_none_is_saved(ex):
    ex.certify("A", 1, number="OLD")
    sent = send(
        ex,
        "certificates",
        """Świadectwa z lutego
Numer świadectwa;Rachunek;Wolumen (toe);Data wydania;Artykuł;Instrument
N1;a;1,5;16.11.2026;20

N2;A;1,234;03/04/2027;20
N1;A;1;16.11.2026;20
OLD;A;1;16.11.2026;20
N3;NOBODY;1;16.11.2026;20
N4;A;1;16.11.2026;20;PMOZE
N5;A;1;16.11.2026;
""",
    )
    assert faults(sent) == [
        (5, "Wolumen (toe)", "invalid"),
        (5, "Data wydania", "invalid"),
        (6, "Numer świadectwa", "duplicate"),
        (7, "Numer świadectwa", "duplicate"),
        (8, "Rachunek", "not_found"),
        (9, "Instrument", "invalid"),
        (10, "Source", "invalid"),
    ]
    assert sent["problems"][0]["message"].startswith("1,234 is ambiguous")
    assert sent["problems"][1]["message"].startswith("03/04/2027 is ambiguous")
    with refusal("wrong_state"):
        confirm(ex, sent)
    assert len(ex.all("registrar", "/certificates")) == 1


def test_collateral_moves_cash_and_cover_and_tells_each_member_once(ex):
    ex.deposit("C", "100.00")
    ex.at(MON, "10:00")
    order = ex.buy("C", 1000, "90.00")
    confirm(ex, send(ex, "collateral", SAMPLES["collateral"] + "C,-20,\n"))
    assert [ex.get(member, "/cover")["limit"] for member in "ABC"] == ["1233367.64", "2500.50", "80.00"]
    assert ex.fresh(order)["status"] == "removed"
    assert Notice.objects.filter(user=ex.user("A")).count() == 1


def test_a_withdrawal_counts_only_on_the_rows_above_it(ex):
    sent = send(ex, "collateral", "member,amount\nA,100\nA,-100\nB,100\nB,-100.01\nB,500\nZ,1\nC,0\n")
    assert faults(sent) == [
        (5, "amount", "insufficient_collateral"),
        (7, "member", "not_found"),
        (8, "amount", "invalid"),
    ]


def test_members_get_accounts_that_work_at_once(ex):
    confirm(ex, send(ex, "members"))
    firm = Member.objects.get(code="WIATR")
    assert (firm.name, firm.nip, firm.address) == ("Żółty Wiatr (fictional)", "1234563218", "Łąkowa 1, Świnoujście")
    assert Member.objects.get(code="DM-1").brokerage_house
    assert ex.certify("WIATR", 5)["account"] == "WIATR"


def test_members_that_clash_or_exceed_the_registrars_role_are_refused(ex):
    rows = "a,x,,\nN1,x,123-456-32-18,\nN2,x,1234563218,\nN3,x,123,\nN4,x,,tak\nN 5,x,,\nn1,x,,\n"
    assert faults(send(ex, "members", "Kod,Nazwa,NIP,Dom maklerski\n" + rows, who="registrar")) == [
        (2, "Kod", "duplicate"),
        (4, "NIP", "duplicate"),
        (5, "NIP", "invalid"),
        (6, "Dom maklerski", "forbidden"),
        (7, "Kod", "invalid"),
        (8, "Kod", "duplicate"),
    ]


def test_past_indices_are_published_by_instrument_or_index_name(ex):
    confirm(
        ex, send(ex, "indices", "Data;Nazwa indeksu;Indeks (PLN/MWh);Wolumen (MWh)\n18.03.2026;TGEozeaTP;31,10;2,5\n")
    )
    saved = Result.objects.values_list("instrument", "segment", "index_grosze", "volume", "imported").get()
    assert saved == (GREEN, "otc", 3110, 2500, True)
    sent = send(ex, "indices", SAMPLES["indices"] + "2027-03-01,PMOZE_A,session,1,,\n")
    assert faults(sent) == [(3, "day", "duplicate"), (5, "day", "invalid")]


def test_orders_are_placed_in_row_order_with_all_their_terms(ex):
    ex.endow("AB")
    ex.at(TUE, "11:30")
    ex.sell("B", 500, "25.00")
    content = """\
Instrument;Strona;Wolumen;Jednostka;Cena;Ważność;Ważne do;Lokalne;Aktywuje;Warunek aktywacji;Cena aktywacji
pmoze_a;Kupno;1,5;MWh;25,10;Dzienne
PMOZE_A;S;700;prawa;30;timed;02.02.2027 13:00
PMOZE_A;K;1;MWh;20;gtd;25.02.2027;tak
PMOZE_A;K;1;MWh;40;day;;;last;at_or_above;39,5
"""
    confirm(ex, send(ex, "orders", content))
    orders = ex.all("A", "/orders")
    assert [pick(order, "side", "quantity", "filled", "price", "status") for order in orders] == [
        ("buy", 1500, 500, "25.10", "open"),
        ("sell", 700, 0, "30.00", "open"),
        ("buy", 1000, 0, "20.00", "local"),
        ("buy", 1000, 0, "40.00", "waiting"),
    ]
    assert (orders[1]["until"][:16], orders[3]["trigger"]["price"]) == ("2027-02-02T13:00", "39.50")


def test_the_orders_preview_adds_up_cover_and_knows_nothing_of_others(ex):
    ex.deposit("A", "100.00")
    ex.endow("B")
    ex.at(TUE, "11:30")
    rows = "PMOZE_A,buy,2,30,day,\nPMOZE_A,buy,2,30,day,\nPMOZE_A,sell,1,90,day,\nPMOZE_A,buy,1,1,day,b\n"
    content = ORDERS.replace("\n", ",account\n") + rows + "PMOZE_A,buy,900,,fak,\n"
    alone = send(ex, "orders", content)["problems"]
    assert [pick(problem, "row", "code") for problem in alone] == [
        (3, "insufficient_collateral"),
        (4, "insufficient_rights"),
        (5, "not_found"),
    ]
    assert alone[0]["message"] == "This needs 60.00\xa0PLN of cover, and 40.00\xa0PLN is available."
    assert alone[2]["message"] == "There is no account b."
    ex.sell("B", 5000, "10.00")
    ex.sell("B", 5000, "11.00", trigger={"instrument": GREEN, "on": "last", "when": "at_or_below", "price": "10.00"})
    assert send(ex, "orders", content)["problems"] == alone


@pytest.mark.parametrize("headers", [{}, {"Idempotency-Key": "once"}])
def test_an_order_that_the_real_book_refuses_undoes_the_trades_before_it(ex, headers):
    ex.deposit("A", "100.00")
    ex.endow("B")
    ex.at(TUE, "11:30")
    ex.sell("B", 9000, "30.00")
    sent = send(ex, "orders", ORDERS + "PMOZE_A,buy,1,30,day\nPMOZE_A,buy,8,,fak\n")
    with refusal("insufficient_collateral") as caught:
        ex.call("A", "POST", f"/imports/{sent['id']}/confirm", **headers)
    assert "Row 3" in caught.value.body["message"]
    assert "PLN" not in caught.value.body["message"]
    assert (ex.trades(), ex.book(), Order.objects.count()) == ([], [[], [("30.00", 9000)]], 1)
    assert Entry.objects.filter(kind="order.refused").count() == 1
    assert state(ex, sent)["status"] != "saved"


def test_a_file_of_orders_has_no_unknown_column_and_at_most_a_batch_of_rows(ex):
    with refusal("invalid"):
        send(ex, "orders", ORDERS.replace("\n", ",lokal\n") + "PMOZE_A,buy,1,30,day,yes\n")
    with refusal("too_large"):
        send(ex, "orders", ORDERS + "PMOZE_A,buy,1,30,day\n" * 1001)
