"""The users for whom the demo acts, and the loop that runs its scenes in order of time."""

import heapq
import logging
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from random import Random
from typing import Any

from exchange.members.models import User
from exchange.members.roles import BROKERS, Role
from exchange.rules.orders import Side, Validity
from exchange.rules.refusal import Refusal
from exchange.sandbox import operations as sandbox
from exchange.sandbox.demo import cast
from exchange.sequencer import clock
from exchange.signin.queries import demo_users
from exchange.trading.models import Order
from exchange.trading.operations import orders

logger = logging.getLogger(__name__)

# A generator that yields the moment of its next action. `Stage.play` resumes it once the clock has moved there.
Scene = Iterator[datetime]


class Stage:
    """The users who act, a seeded random generator, and the simulated time.

    `with_visitors` also includes the members that a visitor signs in for. Only the building of the history sets it.
    """

    def __init__(self, seed: object, *, with_visitors: bool = False) -> None:
        self.random = Random(str(seed))
        self.now = clock.now()
        codes = {member.code for member in (cast.MEMBERS if with_visitors else cast.SIMULATED)}
        if not with_visitors:
            codes -= {user.member_id for user in demo_users()}
        # Newest first, so that the dicts below end up with the oldest user of each member and role.
        active = list(User.objects.filter(is_active=True, invited=False).order_by("-id"))
        self.staff = {Role(user.role): user for user in active if not user.member_id}
        self.users = {user.member_code: user for user in active if user.member_id in codes}
        self.brokers = {member: user for member, user in self.users.items() if user.role in BROKERS}

    def staff_user(self, role: Role) -> User:
        if role not in self.staff:
            raise Refusal("not_found", "%(text)s", text=role)
        return self.staff[role]

    def order(
        self,
        member: str,
        side: Side,
        code: str,
        quantity: int,
        price_grosze: int | None,
        validity: Validity = Validity.DAY,
        **terms: Any,
    ) -> Order:
        terms |= {"side": side, "quantity": quantity, "price_grosze": price_grosze, "validity": validity}
        return orders.place_order(by=self.brokers[member], instrument=code, **terms)

    def cancel(self, unwanted: Iterable[Order]) -> None:
        for order in unwanted:
            with suppress(Refusal):
                orders.cancel_order(by=self.brokers[order.member_id], order_id=order.id)

    def play(self, scenes: Iterable[Scene], until: datetime) -> None:
        """Move the clock to `until`, resuming each scene at the moments that it yields. Later actions never run."""
        waiting = [(self.now, number, scene) for number, scene in enumerate(scenes)]
        while waiting and waiting[0][0] <= until:
            at, number, scene = heapq.heappop(waiting)
            self._move(at)
            try:
                heapq.heappush(waiting, (next(scene), number, scene))
            except StopIteration:
                pass
            except Refusal as refusal:
                # A demo that lacks one scene is better than none.
                logger.warning("a scene of the demo was cut short at %s: %s", at, refusal.phrase, exc_info=True)
        self._move(until)

    def _move(self, to: datetime) -> None:
        if to > self.now:
            self.now = to
            # A running clock may be there already.
            with suppress(Refusal):
                sandbox.move_clock(now=to)
