from exchange.markets.models import ReferencePrice
from exchange.publication.models import Announcement
from tests.support.control import last_notice, set_terms, start_balancing, state, told
from tests.support.exchange import EUA, GREEN, MAY, MON, NOV, TUE, Exchange, pick, refusal
from tests.support.supervision import journalled


def widths(ex, code=MAY):
    return pick(state(ex, code), "static_band_percent", "dynamic_band_percent")


def waiting(ex, who="board"):
    return {item["what"]: item["count"] for item in ex.get(who, "/control-room")["waiting"]}


def test_the_first_reference_price_opens_trading(ex):
    ex.at(MON, "11:00")
    with refusal("no_reference_price"):
        ex.buy("A", 1, "300.00", EUA)
    assert waiting(ex)["Instruments without a reference price"] == 5
    assert set_terms(ex, EUA, reference_price="300.00")["static_band"] == {"low": "255.00", "high": "345.00"}
    assert ex.buy("A", 1, "300.00", EUA)["status"] == "open"
    assert waiting(ex)["Instruments without a reference price"] == 4


def test_terms_that_a_market_does_not_have_are_refused_whole(ex):
    for code, terms in [
        (GREEN, {"reference_price": "30.00"}),
        (GREEN, {"static_band_percent": "10"}),
        (GREEN, {"max_quantity": 10}),
        (EUA, {"reference_price": "30.00", "dynamic_band_percent": "5"}),
        (EUA, {"min_cleared_quantity": 5}),
        (EUA, {"static_band_percent": "0"}),
        (EUA, {"static_band_percent": "5", "until": f"{MON}T06:00"}),
        (EUA, {"reference_price": "30.00", "until": f"{MON}T12:00"}),
        (EUA, {"review_on": MON}),
        (MAY, {"max_quantity": 101}),
        (MAY, {"static_band_percent": None, "dynamic_band_percent": None}),
    ]:
        with refusal("invalid"):
            set_terms(ex, code, **terms)
    assert (state(ex, EUA)["reference_price"], widths(ex)) == (None, ("20.00", "5.00"))
    assert not Announcement.objects.exists()


def test_a_timed_change_restores_itself_and_is_extreme_only_for_a_static_band_in_session(ex):
    set_terms(ex, EUA, reference_price="100.00", static_band_percent="10")
    ex.at(MON, "11:00")
    ex.post("board", f"/instruments/{EUA}/band-warning", expected_at=f"{MON}T11:01", reason="news")
    set_terms(ex, EUA, static_band_percent=None, until=f"{MON}T12:00", reason="news", agreement="by phone")
    assert "A" in told("band_warning")
    assert "extreme market conditions" in last_notice("band_changed")
    ex.at(MON, "11:59:59")
    ex.buy("A", 1, "200.00", EUA)
    ex.at(MON, "12:00")
    with refusal("outside_band"):
        ex.buy("A", 1, "110.01", EUA)
    ex.at(TUE, "09:00")
    set_terms(ex, MAY, dynamic_band_percent="7")
    changes = [
        (entry.instrument, entry.data["extreme"], bool(entry.data["until"])) for entry in journalled("band.changed")
    ]
    assert changes == [(EUA, False, False), (EUA, True, True), (MAY, False, False)]
    assert [(entry.instrument, entry.data["width_bp"]) for entry in journalled("band.restored")] == [(EUA, 1000)]
    assert ex.all("clearing", f"/instruments/{EUA}/band-changes")[1]["agreement"] == "by phone"


def test_members_are_warned_once_before_each_extreme_change(ex):
    def warn(day):
        ex.post("board", f"/instruments/{EUA}/band-warning", expected_at=f"{day}T12:00", reason="news")

    def published_by(**terms):
        before = Announcement.objects.count()
        set_terms(ex, EUA, **terms)
        return list(Announcement.objects.order_by("id").values_list("kind", flat=True)[before:])

    assert published_by(static_band_percent="10") == ["band_changed"]
    warn(MON)
    ex.at(MON, "11:00")
    assert published_by(static_band_percent="20") == ["band_changed"]
    warn(TUE)
    assert published_by(static_band_percent=None, until=f"{MON}T13:00") == ["band_warning", "band_changed"]
    assert published_by(static_band_percent="20") == ["band_changed"]


def test_a_later_change_replaces_a_timed_one(ex):
    set_terms(ex, MAY, static_band_percent="30", dynamic_band_percent="8", until=f"{MON}T07:00")
    set_terms(ex, MAY, static_band_percent="40", until=f"{MON}T08:00")
    set_terms(ex, MAY, dynamic_band_percent="8")
    ex.at(MON, "07:00")
    assert widths(ex) == ("40.00", "8.00")
    ex.at(MON, "08:00")
    assert widths(ex) == ("20.00", "8.00")


def test_a_series_keeps_a_band_after_timed_changes_run_out_too(ex):
    set_terms(ex, MAY, static_band_percent=None)
    with refusal("invalid"):
        set_terms(ex, MAY, dynamic_band_percent=None, until=f"{MON}T07:00")
    set_terms(ex, MAY, static_band_percent="10", until=f"{MON}T08:00")
    with refusal("invalid"):
        set_terms(ex, MAY, dynamic_band_percent=None, until=f"{MON}T08:00:01")
    set_terms(ex, MAY, dynamic_band_percent=None, until=f"{MON}T08:00")
    ex.at(MON, "08:00")
    assert widths(ex) == (None, "5.00")


def test_a_wider_band_ends_a_balancing_at_once(ex):
    start_balancing(ex)
    ex.at(TUE, "09:02")
    assert set_terms(ex, MAY, dynamic_band_percent="8")["phase"] == "continuous"
    assert ex.trades("kind", "price") == [("balancing", "108.00")]


def test_an_extended_balancing_ends_at_its_new_time(ex):
    start_balancing(ex)
    extend = f"/instruments/{MAY}/extend-balancing"
    for until in ("09:02", "14:00:01"):
        with refusal("invalid"):
            ex.post("operator", extend, until=f"{TUE}T{until}", reason="thin book")
    ex.post("operator", extend, until=f"{TUE}T09:10", reason="thin book")
    set_terms(ex, MAY, dynamic_band_percent="8")
    ex.at(TUE, "09:09:59")
    assert (ex.trades(), waiting(ex, "operator")["Series in balancing"]) == ([], 1)
    ex.at(TUE, "09:10")
    assert ex.trades("kind") == [("balancing",)]


def test_the_list_of_consulted_members_is_public(ex):
    for members in (["A", "B"], ["C", "B"]):
        ex.call("board", "PUT", "/consulted-members", {"members": members})
    with refusal("not_found"):
        ex.call("board", "PUT", "/consulted-members", {"members": ["Z"]})
    assert [row["member"] for row in ex.all(None, "/consulted-members")] == ["B", "C"]
    ex.post("board", "/members/B/admissions/RTPM/revoke", reason="resigned")
    assert [row["member"] for row in ex.all(None, "/consulted-members")] == ["C"]


def test_a_size_limit_is_for_one_series(ex):
    set_terms(ex, MAY, reference_price="100.00", max_quantity=10)
    set_terms(ex, NOV, reference_price="100.00")
    ex.at(TUE, "09:00")
    with refusal("too_large"):
        ex.buy("A", 11, "100.00", MAY)
    ex.buy("A", 11, "100.00", NOV)
    assert set_terms(ex, MAY, max_quantity=None)["max_quantity"] == 100


def test_the_smallest_cleared_deal_is_set_and_cleared(ex):
    assert set_terms(ex, GREEN, min_cleared_quantity=1000)["min_cleared_quantity"] == 1000
    assert "1.000\N{NO-BREAK SPACE}MWh" in last_notice("size_changed")
    assert set_terms(ex, GREEN, min_cleared_quantity=None)["min_cleared_quantity"] is None


def test_the_board_is_prompted_to_review_a_price_that_stood_a_whole_quarter(database):
    ex = Exchange("2027-06-30", "23:59", members="A")
    for code, day in ((EUA, "2027-03-31"), (NOV, "2027-04-01")):
        set_terms(ex, code, reference_price="100.00")
        ReferencePrice.objects.filter(instrument=code).update(day=day)
    assert "Reference prices to review" not in waiting(ex)
    ex.at("2027-07-01")
    assert told("price_review") == ["board"]
    assert last_notice("price_review").endswith(f": {EUA}.")
    assert waiting(ex)["Reference prices to review"] == 1
    set_terms(ex, EUA, reference_price="100.00")
    assert "Reference prices to review" not in waiting(ex)


def test_an_instrument_waits_for_its_review_from_its_date(ex):
    set_terms(ex, GREEN, review_on=TUE)
    assert "Instruments to review" not in waiting(ex)
    ex.at(TUE)
    assert (told("instrument_review"), waiting(ex)["Instruments to review"]) == (["board"], 1)
    set_terms(ex, GREEN, review_on="2028-02-01", reason="liquid enough")
    assert "Instruments to review" not in waiting(ex)
