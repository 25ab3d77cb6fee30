from collections.abc import Callable

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from exchange.members import roles
from exchange.members.models import User
from exchange.web.navigation import ATTENTION, BANNERS, MENU, Attention, Banner, Group, MenuItem, user_of
from otc import queries
from otc.models import ExtraDeal


def _awaiting(user: User) -> int:
    return queries.awaiting(user.member_code).count()


def _uncovered(user: User) -> int:
    return len(queries.uncovered(user.member_code))


def _request_counter(status: str) -> Callable[[User], int]:
    return lambda user: queries.count_extra_deals(user, status)


def _uncovered_banner(request: HttpRequest) -> Banner | None:
    user = user_of(request)
    return Banner("otc/uncovered_banner.html", {}) if user and user.role in roles.BROKERS and _uncovered(user) else None


_TO_ANSWER = _request_counter(ExtraDeal.Status.REQUESTED)
MENU.register(
    MenuItem(_("OTC deals"), "otc", roles.BROKERS, order=20, count=_awaiting),
    MenuItem(_("OTC deals"), "otc-deals", roles.OVERSIGHT, Group.MARKETS, order=70),
    MenuItem(_("OTC totals"), "otc-totals", roles.MEMBERS - roles.BROKERS, Group.PUBLIC, order=60),
    MenuItem(_("Extra OTC deals"), "otc-extra-deals", roles.CLEARING, Group.CLEARING, order=70, count=_TO_ANSWER),
)
BANNERS.register(_uncovered_banner)
ATTENTION.register(
    Attention(_("OTC deals that wait for your answer"), "otc", roles.BROKERS, _awaiting, urgent=True),
    Attention(_("Confirmed OTC deals that lack cover"), "otc", roles.BROKERS, _uncovered, urgent=True),
    *(
        Attention(
            _("Requests for an extra OTC deal"), "otc-extra-deals", who, _request_counter(status), f"status={status}"
        )
        for who, status in ((roles.CLEARING, ExtraDeal.Status.REQUESTED), (roles.BOARD, ExtraDeal.Status.AGREED))
    ),
)
