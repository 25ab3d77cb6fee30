"""Waiting stop orders, sorted by trigger price so that a new price need not be tested against each."""

from bisect import bisect_left, insort
from collections import defaultdict

from exchange.rules.orders import Direction, Order, Status, Watch

_SIGNS = {Direction.AT_OR_ABOVE: 1, Direction.AT_OR_BELOW: -1}


class Stops:
    def __init__(self) -> None:
        self.untriggered: dict[int, Order] = {}
        self.triggered: dict[int, Order] = {}
        # For each instrument, watch and sign, a sorted list of (signed trigger price, id). A price meets a prefix.
        self._ladders: dict[tuple[str, Watch, int], list[tuple[int, int]]] = defaultdict(list)

    def track(self, stop: Order) -> None:
        assert stop.trigger is not None
        sign = _SIGNS[stop.trigger.when]
        ladder = self._ladders[stop.trigger.instrument, stop.trigger.on, sign]
        rung = sign * stop.trigger.price_grosze, stop.id
        self.triggered.pop(stop.id, None)
        if self.untriggered.pop(stop.id, None):
            del ladder[bisect_left(ladder, rung)]
        if stop.status is Status.WAITING and stop.triggered:
            self.triggered[stop.id] = stop
        elif stop.status is Status.WAITING:
            self.untriggered[stop.id] = stop
            insort(ladder, rung)

    def met_by(self, instrument: str, on: Watch, price_grosze: int) -> list[Order]:
        """The untriggered stops that this price meets, in order of id."""
        met = []
        for sign in _SIGNS.values():
            ladder = self._ladders[instrument, on, sign]
            met += [id for _price, id in ladder[: bisect_left(ladder, (sign * price_grosze + 1,))]]
        return [self.untriggered[id] for id in sorted(met)]
