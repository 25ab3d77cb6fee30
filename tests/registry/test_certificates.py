import pytest

from exchange.members.models import Notice
from registry import documents
from tests.support.exchange import MON, TUE, WED, Exchange, pick, refusal
from tests.support.register import holdings, read, text_of


def test_a_certificate_finds_its_instrument(ex):
    def produced(start, source="wind"):
        return {"source": source, "production_start": start, "production_end": "2026-08-31"}

    for details, instrument in [
        (produced("2009-02-28", "agricultural_biogas"), "PMOZE"),
        (produced("2009-03-01"), "PMOZE_A"),
        (produced("2016-06-30", "agricultural_biogas"), "PMOZE_A"),
        (produced("2016-07-01", "agricultural_biogas"), "PMOZE-BIO"),
        (produced("2016-07-01", "biogas"), "PMOZE_A"),
        ({"article": 20}, "PMEF_F"),
        ({"article": 55}, "PMEF"),
        ({"article": 57}, "PMEF-2026"),
        ({"article": 57, "issued_on": "2023-12-31"}, "PMEF-2023"),
    ]:
        assert ex.certify("A", 1, **details)["instrument"] == instrument
    yearly = [row["code"] for row in ex.all(None, "/instruments?market=RPM") if row["code"].startswith("PMEF-")]
    assert yearly == ["PMEF-2026"]


def test_a_refused_certificate_leaves_nothing(ex):
    ex.certify("A", 5, number="X")
    for code, account, details in [
        ("duplicate", "B", {"number": "X", "article": 57}),
        ("not_found", "NOBODY", {}),
        ("invalid", "B", {"production_end": "2026-07-31"}),
        ("invalid", "B", {"production_end": None}),
        ("invalid", "B", {"article": 20, "source": "wind"}),
    ]:
        with refusal(code):
            ex.certify(account, 5, **details)
    assert holdings(ex, "B") == {} and len(ex.all("registrar", "/certificates")) == 1


@pytest.fixture
def story(ex):
    """Recorded on Monday, partly delivered on Tuesday, and partly redeemed in the first instant of Wednesday."""
    ex.certify("A", 100, number="OLD"), ex.certify("A", 100, number="NEW"), ex.deposit("B", "10.00")
    ex.at(TUE, "12:00")
    ex.trade("B", "A", 150, "30.00")
    ex.at(WED)
    block = ex.post("B", "/blocks", certificate="OLD", quantity=70)
    ex.post("registrar", f"/blocks/{block['id']}/redeem", quantity=60, decision="URE/1")
    return ex


def test_a_statement_shows_the_end_of_any_day(story):
    def held(day):
        return [pick(row, "certificate", "free") for row in story.all("B", f"/register-statements/{day}")]

    assert [held(MON), held(TUE), held(WED)] == [[], [("OLD", 100), ("NEW", 50)], [("OLD", 40), ("NEW", 50)]]
    moved = story.all("registrar", f"/register-statements/{TUE}/movements?account=A&since={TUE}")
    assert [pick(row, "cause", "certificate", "quantity") for row in moved] == [
        ("trade", "OLD", -100),
        ("trade", "NEW", -50),
    ]
    for code, path in [
        ("not_found", f"{WED}?account=A"),
        ("invalid", "2027-02-04"),
        ("invalid", f"{MON}/movements?since={TUE}"),
    ]:
        with refusal(code):
            story.get("B", f"/register-statements/{path}")


def test_a_statement_in_pdf_leads_from_start_to_end_and_is_bounded(story, monkeypatch):
    path = f"/register-statements/{WED}/document?since={WED}"
    start, movements = text_of(story.request("B", "GET", path)).split("Movements")
    assert "OLD 0.100 MWh" in start and "Redemption 1 Redeemed 0.060 MWh" in movements and "OLD 0.040 MWh" in movements
    monkeypatch.setattr(documents, "MOST_STATEMENT_LINES", 9)
    with refusal("too_large"):
        story.get("B", path)


def test_the_registrar_follows_a_certificate_through_its_holders(story):
    assert pick(story.get("registrar", "/certificates/1"), "quantity", "free", "blocked", "redeemed") == (
        100,
        40,
        0,
        60,
    )
    assert [row["account"] for row in story.all("registrar", "/certificates/1/holdings")] == ["B"]
    history = [pick(row, "account", "cause", "quantity") for row in story.all("registrar", "/certificates/1/movements")]
    assert history[:3] == [("A", "recording", 100), ("A", "trade", -100), ("B", "trade", 100)]
    with refusal("forbidden"):
        story.get("B", "/certificates/1/movements")


def test_holders_are_warned_twice_before_a_yearly_instrument_ends(ex):
    ex = Exchange(day="2027-05-30")
    ex.certify("A", 1500, article=57), ex.certify("B", 1500, article=20)
    assert "is quoted only until" not in read(ex, "A", "/register/holdings")
    ex.at("2027-06-23", "07:00")
    warnings = Notice.objects.filter(kind="instrument_ending").order_by("id")
    assert [(notice.user.name, notice.at.day) for notice in warnings] == [("A", 31), ("A", 23)]
    assert "1.500\xa0toe" in warnings[0].bodies["en"]
    assert "PMEF-2026 is quoted only until 2027-06-30" in read(ex, "A", "/register/holdings")
