from datetime import UTC, date, datetime, time

import pytest

from exchange.rules import indices, instruments
from exchange.rules.bands import Band, band
from exchange.rules.calendar import Calendar, Session, is_business_day, moment
from exchange.rules.units import Unit, divide_half_up, hundredths, value_grosze


@pytest.mark.parametrize(("numerator", "rounded"), [(1499, 1), (1500, 2), (2500, 3), (-1499, -1), (-1500, -2), (0, 0)])
def test_halves_round_away_from_zero(numerator, rounded):
    assert divide_half_up(numerator, 1000) == rounded


@pytest.mark.parametrize(
    ("unit", "value"), [(Unit.KWH, 4), (Unit.MILLI_TOE, 4), (Unit.ALLOWANCE, 3503), (Unit.CONTRACT, 3_503_000)]
)
def test_value_follows_the_unit(unit, value):
    assert value_grosze(unit, 3503, 1) == value


def test_amounts_stay_exact_beyond_the_precision_of_decimal():
    assert [hundredths(n) for n in (0, 5, -5, 10**35 + 1)] == ["0.00", "0.05", "-0.05", "1" + "0" * 33 + ".01"]


def test_band_edges_round_inward_and_stay_valid_prices():
    assert band(12_345, 1500) == Band(10_494, 14_196)
    assert band(100, 10_000) == Band(1, 200)
    assert band(None, 1500) is band(100, None) is None


def test_the_index_is_rounded_once_and_the_value_is_the_sum_of_rounded_trades():
    day = indices.summarise(Unit.KWH, [("auction", 2701, 500), ("continuous", 2703, 500), ("continuous", 2700, 1)])
    assert (day.index_grosze, day.auction_price_grosze, day.value_grosze) == (2702, 2701, 1351 + 1352 + 3)
    assert (day.min_price_grosze, day.max_price_grosze, day.volume, day.trades) == (2700, 2703, 1001, 3)
    assert indices.summarise(Unit.KWH, []).index_grosze is None


@pytest.mark.parametrize(
    ("day", "business"),
    [("2024-12-24", True), ("2025-12-24", False), ("2027-03-29", False), ("2027-11-11", False), ("2027-02-06", False)],
)
def test_business_days(day, business):
    assert is_business_day(date.fromisoformat(day)) == business


def day_plan(calendar, market, day):
    day = date.fromisoformat(day)
    midnight = moment(day)
    return [f"{str(at - midnight)[:-3]} {calendar.phase(market, at)}" for at in calendar.phase_changes(market, day)]


@pytest.mark.parametrize(
    ("market", "day", "plan"),
    [
        ("RPM", "2027-02-01", ["9:30 pre_auction"]),
        ("RPM", "2027-02-02", ["11:00 auction", "11:01 continuous", "13:30 closed"]),
        ("RPM", "2027-02-05", ["9:30 pre_auction", "13:30 closed"]),
        ("RPM", "2027-02-06", []),
        # The day before a holiday that takes a session away, and a session after a holiday.
        ("RPM", "2027-11-10", ["9:30 pre_auction", "13:30 closed"]),
        ("RPM", "2027-01-07", ["9:30 pre_auction", "11:00 auction", "11:01 continuous", "13:30 closed"]),
        ("RIF", "2027-02-05", ["11:00 continuous", "14:00 closed"]),
        ("RTPM", "2027-02-04", ["8:00 continuous", "14:00 closed"]),
        ("RTPM", "2027-02-03", []),
    ],
)
def test_a_days_phases(market, day, plan):
    assert day_plan(Calendar(), market, day) == plan


def test_orders_are_collected_around_a_delayed_and_shortened_session():
    day = date(2027, 2, 2)
    calendar = Calendar({("RPM", day): Session(moment(day, time(12)), moment(day, time(13)))})
    assert day_plan(calendar, "RPM", "2027-02-02") == [
        "12:00 auction",
        "12:01 continuous",
        "13:00 pre_auction",
        "13:30 closed",
    ]


def test_hours_are_warsaws_on_both_sides_of_a_clock_change():
    opens = [Calendar().session("RIF", date(2027, 10, day)).opens for day in (29, 28)]
    assert opens[0] == datetime(2027, 10, 29, 9, tzinfo=UTC)
    assert Calendar().next_session("RIF", moment(date(2027, 10, 30))).opens == datetime(2027, 11, 2, 10, tzinfo=UTC)


@pytest.mark.parametrize(
    ("source", "start", "code"),
    [
        ("agricultural_biogas", "2009-02-28", "PMOZE"),
        ("hydro", "2009-03-01", "PMOZE_A"),
        ("agricultural_biogas", "2016-06-30", "PMOZE_A"),
        ("agricultural_biogas", "2016-07-01", "PMOZE-BIO"),
        ("biogas", "2016-07-01", "PMOZE_A"),
    ],
)
def test_the_instrument_of_a_renewable_certificate(source, start, code):
    assert instruments.of_renewable(source, date.fromisoformat(start)).code == code


def test_the_instrument_of_an_efficiency_certificate():
    found = [instruments.of_efficiency(article, date(2025, 12, 31)) for article in (20, 55, 57)]
    assert [(one.code, one.index_name, one.last_day) for one in found] == [
        ("PMEF_F", "TGEeff", None),
        ("PMEF", "TGEef", date(2021, 6, 30)),
        ("PMEF-2025", "TGEef25", date(2026, 6, 30)),
    ]


def test_a_series_whose_third_thursday_has_no_session_expires_on_the_session_before():
    assert instruments.series(Calendar(), 2028, 5).last_day == date(2028, 5, 18)
    assert instruments.series(Calendar({("RTPM", date(2028, 5, 18)): None}), 2028, 5).last_day == date(2028, 5, 16)


def test_the_next_series_is_listed_on_the_day_after_an_expiry():
    codes = [[one.code[6:] for one in instruments.listed_series(Calendar(), date(2027, 11, day))] for day in (18, 19)]
    assert codes == [["11-27", "05-28", "11-28", "05-29"], ["05-28", "11-28", "05-29", "11-29"]]
