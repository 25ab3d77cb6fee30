import random

from exchange.rules.orders import BUY, Direction, Order, Status, Trigger, Watch
from exchange.rules.stops import Stops


def test_a_price_finds_the_stops_that_a_scan_would():
    chance, stops, every, met = random.Random(1), Stops(), [], 0
    for number in range(1, 600):
        instrument, on, price = chance.choice("XY"), chance.choice(list(Watch)), chance.randint(1, 6)
        trigger = Trigger(instrument, on, chance.choice(list(Direction)), chance.randint(1, 6))
        every.append(Order(number, BUY, 1, 1, trigger=trigger, status=Status.WAITING))
        stops.track(every[-1])
        changed = chance.choice(every)
        changed.status = chance.choice([changed.status, Status.CANCELLED])
        changed.triggered |= chance.random() < 0.3
        stops.track(changed)
        waiting = [stop for stop in every if stop.status is Status.WAITING]
        found = stops.met_by(instrument, on, price)
        assert found == [stop for stop in waiting if not stop.triggered and stop.trigger.is_met(instrument, on, price)]
        assert set(stops.triggered.values()) == {stop for stop in waiting if stop.triggered}
        met += len(found)
    assert met > 1000
