"""Margin calls and their close-out orders."""

from django.db.models import QuerySet

from clearing.futures.models import CloseOut, MarginCall
from clearing.queries import balances
from exchange.members.models import User
from exchange.rules.refusal import Refusal


def seen_by(user: User) -> QuerySet[MarginCall]:
    """A member's own margin calls, or all of them for the staff."""
    return balances.seen_by(user, MarginCall.objects.all())


def unmet(user: User) -> QuerySet[MarginCall]:
    """Those that are open or overdue. A member has at most one."""
    return seen_by(user).filter(met_at=None)


def count_unmet(user: User, status: str) -> int:
    return unmet(user).filter(status=status).count()


def margin_call_of(user: User, call_id: int) -> MarginCall:
    for call in seen_by(user).filter(id=call_id):
        return call
    raise Refusal("not_found", "There is no margin call %(id)s.", id=call_id)


def close_outs(call: MarginCall) -> QuerySet[CloseOut]:
    return CloseOut.objects.filter(call=call).select_related("order__instrument")


def close_out(order_id: int) -> CloseOut:
    for row in CloseOut.objects.filter(order=order_id).select_related("order__instrument"):
        return row
    raise Refusal("not_found", "There is no close-out order %(id)s.", id=order_id)
