from datetime import UTC, date, datetime

import pytest

from exchange.rules.refusal import Refusal
from exchange.web.parsing import parse_day, parse_moment, parse_scaled


@pytest.mark.parametrize("text", ["1 234,50", "1\u00a0234,5", "1234.50", "1,234.50", "1.234,50", " +1234,500 "])
def test_every_usual_spelling_gives_the_same_amount(text):
    assert parse_scaled(text, 2) == 123450


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1,234", "ambiguous"), ("1.230", "ambiguous"), ("0,001", "decimal places")]
    + [(text, "a number") for text in ("", "1e3", "12 34", "1,2,3", "NaN", "٣", "9" * 41)],
)
def test_an_unclear_amount_is_refused_with_its_cause(text, cause):
    with pytest.raises(Refusal, match=cause):
        parse_scaled(text, 2, decimal_mark=",")


def test_three_decimals_need_the_writers_own_mark():
    assert parse_scaled("1,234", 3, decimal_mark=",") == parse_scaled("1.2340", 3) == 1234
    with pytest.raises(Refusal, match="ambiguous"):
        parse_scaled("1.234", 3, decimal_mark=",")


def test_dates():
    assert {parse_day(text) for text in ("2027-04-30", "30.04.2027 r.", "30/4/2027", "4/30/2027")} == {
        date(2027, 4, 30)
    }
    for text, cause in (("03/04/2027", "ambiguous"), ("2027-02-30", "no such date")):
        with pytest.raises(Refusal, match=cause):
            parse_day(text)


def test_clock_changes():
    assert parse_moment("2027-07-01T12:00") == datetime(2027, 7, 1, 10, tzinfo=UTC)
    assert parse_moment("2027-10-31 02:30+01:00") == datetime(2027, 10, 31, 1, 30, tzinfo=UTC)
    for text, cause in (("2027-03-28 02:30", "skip"), ("2027-10-31 02:30", "twice")):
        with pytest.raises(Refusal, match=cause):
            parse_moment(text)
