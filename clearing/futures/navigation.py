from collections.abc import Callable

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from clearing.access import IN_MENU
from clearing.futures.models import MarginCall
from clearing.futures.queries import margin_calls, positions
from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.members.models import User
from exchange.sequencer import clock
from exchange.web.navigation import ATTENTION, BANNERS, MENU, Attention, Banner, Group, MenuItem, user_of

_PAYERS = roles.BROKERS | roles.CLEARING


def _margin_call_counter(status: str) -> Callable[[User], int]:
    return lambda user: margin_calls.count_unmet(user, status)


def _shorts_lacking_rights(user: User) -> int:
    return sum(bool(owed.missing) for owed in positions.obligations(Reference(), clock.today(), user.member_id))


def _margin_call_banner(request: HttpRequest) -> Banner | None:
    user = user_of(request)
    margin_call = margin_calls.unmet(user).first() if user and user.role in roles.BROKERS else None
    return Banner("futures/margin_call_banner.html", {"margin_call": margin_call}) if margin_call else None


MENU.register(
    MenuItem(_("Futures positions"), "futures-positions", IN_MENU, Group.CLEARING, order=60),
    MenuItem(_("Margin calls"), "margin-calls", IN_MENU, Group.CLEARING, order=61),
    MenuItem(_("Futures series"), "futures-series", roles.ANYONE, Group.PUBLIC, order=45),
)
ATTENTION.register(
    Attention(
        _("Open margin calls"), "margin-calls", _PAYERS, _margin_call_counter(MarginCall.Status.OPEN), "status=open"
    ),
    Attention(
        _("Overdue margin calls"),
        "margin-calls",
        _PAYERS | roles.CONTROL,
        _margin_call_counter(MarginCall.Status.OVERDUE),
        "status=overdue",
        urgent=True,
    ),
    Attention(
        _("Short positions that lack the rights to deliver"), "futures-positions", _PAYERS, _shorts_lacking_rights
    ),
)
BANNERS.register(_margin_call_banner)
