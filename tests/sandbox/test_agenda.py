from datetime import date, timedelta

import pytest

from exchange.markets.models import Instrument
from exchange.rules.calendar import Calendar, days, moment
from exchange.rules.instruments import PMEF_F, PMOZE_A
from exchange.sandbox.demo import agenda, prices
from exchange.sandbox.demo.scenes.days import Days
from tests.support.exchange import THU, TUE, warsaw


@pytest.mark.parametrize(
    ("today", "opens_on"),
    [
        ("2027-02-02", "2027-02-02"),
        ("2027-02-07", "2027-02-04"),
        ("2026-12-24", "2026-12-22"),
        ("2027-05-27", "2027-05-25"),
        ("2030-01-01", "2029-12-27"),
    ],
)
def test_it_opens_on_the_last_session_day(today, opens_on):
    assert Days.ending(date.fromisoformat(today), 60).today.isoformat() == opens_on


def test_the_shortest_history_has_room_for_every_scene():
    for today in days(date(2027, 1, 1), date(2030, 12, 31)):
        plan = Days.ending(today, 0)
        assert plan.first <= plan.early < plan.middle < plan.late < plan.today <= today
        # A price can be far from the index only after a session has given one.
        assert plan.early < plan.otc < plan.today


@pytest.mark.parametrize(
    ("now", "opening"),
    [
        (warsaw(TUE, "07:00"), warsaw(TUE, "10:56")),
        (warsaw(TUE, "10:57"), warsaw(TUE, "10:57")),
        (warsaw(TUE, "10:59"), warsaw(THU, "10:56")),
        (warsaw("2027-03-25", "12:00"), warsaw("2027-03-30", "10:56")),
    ],
)
def test_a_later_start_leaves_time_before_the_auction(now, opening):
    assert agenda.opening_after(Calendar(), now) == opening


@pytest.mark.parametrize(("listed", "usual"), [(PMOZE_A, 2700), (PMEF_F, 227_000)])
def test_prices_wander_near_their_level(listed, usual):
    instrument, start = Instrument(code=listed.code, market=listed.market), moment(date(2027, 1, 1))
    walk = [prices.fair_grosze(instrument, start + timedelta(days=day)) for day in range(730)]
    assert usual * 92 < min(walk) * 100 < usual * 99
    assert usual * 101 < max(walk) * 100 < usual * 108
