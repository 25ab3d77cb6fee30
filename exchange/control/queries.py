"""Reading decisions and requests."""

from exchange.control.models import Requester
from exchange.markets.models import Suspension
from exchange.rules.refusal import Refusal


def suspension(suspension_id: int) -> Suspension:
    for found in Suspension.objects.filter(id=suspension_id):
        return found
    raise Refusal("not_found", "There is no suspension %(id)s.", id=suspension_id)


def scope_of(one: Suspension) -> str:
    return one.instrument_id or one.market


def awaits_consent(one: Suspension) -> bool:
    return one.requested_by == Requester.CLEARING and one.consented_at is None


def overlap(one: Suspension, other: Suspension) -> bool:
    instruments = {one.instrument_id, other.instrument_id} - {None}
    return one.market == other.market and len(instruments) < 2
