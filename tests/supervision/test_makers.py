import pytest

from tests.support.exchange import EUA, GREEN, MAY, MON, THU, TUE, WED, pick, refusal
from tests.support.supervision import agree, told

CIRCUMSTANCES = "/exceptional-circumstances"


@pytest.fixture
def making(rif_open):
    """A makes the market in allowances from Monday's open."""
    rif_open.post("clearing", f"{agree(rif_open)}/confirm")
    rif_open.post("clearing", "/allowances", account="A-MM", instrument=EUA, quantity=100)
    return rif_open


def quote(ex, account="A-MM"):
    return ex.buy("A", 10, "297.00", EUA, account=account), ex.sell("A", 10, "303.00", EUA, account=account)


def minutes(report):
    return tuple(report[f"{name}_seconds"] / 60 for name in ("obliged", "exempt", "quoted"))


def test_an_agreement_starts_once_the_clearing_house_confirms_and_is_then_public(rif_open):
    ex = rif_open
    path = agree(ex)
    with refusal("not_allowed"):
        ex.buy("A", 10, "297.00", EUA, account="A-MM")
    assert ex.all(None, "/market-makers") == []
    assert ex.post("clearing", f"{path}/confirm")["status"] == "active"
    ex.buy("A", 10, "297.00", EUA, account="A-MM")
    with refusal("self_trade"):
        ex.sell("A", 10, "297.00", EUA)
    assert [pick(maker, "name", "instruments", "ended_at") for maker in ex.all(None, "/market-makers")] == [
        ("A", [EUA], None)
    ]
    with refusal("not_found"):
        ex.get("B", path)
    assert ex.post("board", f"{path}/end", reason="Notice given")["status"] == "ended"
    assert ex.sell("A", 10, "297.00", EUA)["status"] == "filled"
    assert [len(told("supervisor", kind)) for kind in ("maker_started", "maker_ended")] == [1, 1]


def test_an_agreement_follows_its_first_and_last_day(rif_open):
    ex = rif_open
    path = agree(ex, first_day=TUE)
    ex.post("clearing", f"{path}/confirm")
    ex.post("board", f"{path}/end", last_day=WED, reason="Fixed term")
    seen = []
    for day, time in [(MON, "23:59"), (TUE, "00:00"), (WED, "23:59"), (THU, "00:00"), (THU, "18:00")]:
        ex.at(day, time)
        seen.append(ex.get("A", path)["status"])
    assert seen == ["confirmed", "active", "active", "ended", "ended"]
    assert [report["day"] for report in ex.all("A", "/maker-compliance")] == [TUE, WED]


def test_agreements_that_cannot_be_made(making):
    for code, terms in [
        ("duplicate", {}),
        ("not_allowed", {"instruments": [GREEN]}),
        ("invalid", {"instruments": [EUA, MAY]}),
        ("invalid", {"instruments": [MAY], "account": "A"}),
        ("invalid", {"instruments": [MAY], "member": "B"}),
        ("invalid", {"instruments": [MAY], "first_day": "2027-01-31"}),
        ("not_found", {"member": "Z"}),
    ]:
        with refusal(code):
            agree(making, **terms)
    agree(making, instruments=[MAY])


def test_compliance_counts_only_full_two_sided_quotes_on_the_separate_account(making):
    ex = making
    quote(ex, account="A")
    ex.at(MON, "11:30")
    quote(ex)
    ex.at(MON, "13:00")
    ex.buy("B", 11, "303.00", EUA)
    assert list(map(minutes, ex.all("A", "/maker-agreements/1/today"))) == [(120, 0, 90)]
    ex.at(MON, "13:30")
    ex.sell("A", 1, "302.00", EUA, account="A-MM")
    ex.at(TUE, "14:00")
    monday, tuesday = ex.all("supervisor", "/maker-compliance")
    assert (minutes(monday), *pick(monday, "presence_percent", "verdict")) == ((180, 0, 120), "66.66", "missed")
    assert (minutes(tuesday), tuesday["verdict"]) == ((180, 0, 180), "met")
    assert "66.66%" in told("board", "maker_agreement")[-1]
    assert ex.all("B", "/maker-compliance") == []


def test_exceptional_circumstances_extreme_conditions_and_suspensions_are_left_out(making):
    ex = making
    own = ex.post("A", CIRCUMSTANCES, market="RIF", reason="Our gateway is down")
    ex.post("operator", CIRCUMSTANCES, market="RTPM", reason="Another market")
    ex.at(MON, "11:20")
    ex.post("operator", CIRCUMSTANCES, market="RIF", instrument=EUA, until=f"{MON}T11:40", reason="Cyber attack")
    ex.at(MON, "11:30")
    ex.post("A", f"{CIRCUMSTANCES}/{own['id']}/end")
    ex.at(MON, "12:00")
    ex.post("operator", "/suspensions", instrument=EUA, until=f"{MON}T12:15", reason="Fault")
    ex.at(MON, "12:15")
    quote(ex)
    ex.at(MON, "12:30")
    ex.patch("board", f"/instruments/{EUA}", static_band_percent="20.00", until=f"{MON}T12:35")
    ex.at(MON, "13:50")
    ex.patch("board", f"/instruments/{EUA}", static_band_percent="25.00")
    ex.at(MON, "14:00")
    (report,) = ex.all("A", "/maker-compliance")
    assert (minutes(report), report["verdict"]) == ((110, 55, 90), "met")


def test_extreme_conditions_end_only_when_the_static_band_is_as_it_was(rtpm_open):
    ex = rtpm_open
    ex.post("clearing", f"{agree(ex, instruments=[MAY])}/confirm")
    for time, band, percent, until in [
        ("09:00", "static", "25.00", "10:00"),
        ("09:10", "dynamic", "8.00", "09:20"),
        ("12:00", "static", "30.00", None),
        ("12:30", "static", "40.00", "12:40"),
    ]:
        ex.at(TUE, time)
        ex.patch("board", f"/instruments/{MAY}", **{f"{band}_band_percent": percent}, until=until and f"{TUE}T{until}")
    ex.at(TUE, "14:00")
    assert [minutes(report) for report in ex.all("A", "/maker-compliance")] == [(180, 180, 0)]


def test_a_member_gives_notice_only_as_a_market_maker_and_ends_only_its_own(making):
    ex = making
    with refusal("not_allowed"):
        ex.post("B", CIRCUMSTANCES, market="RIF", reason="We are no market maker")
    ex.post("A", CIRCUMSTANCES, market="RIF", reason="Our gateway is down")
    ex.post("board", CIRCUMSTANCES, market="RIF", reason="War")
    assert [exemption["id"] for exemption in ex.all("B", CIRCUMSTANCES)] == [2]
    for code, who, number in [("not_found", "B", 1), ("forbidden", "A", 2)]:
        with refusal(code):
            ex.post(who, f"{CIRCUMSTANCES}/{number}/end")
    ex.at(MON, "14:00")
    assert pick(ex.all("A", "/maker-compliance")[0], "presence_percent", "verdict") == (None, "exempt")
