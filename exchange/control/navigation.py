from collections.abc import Callable
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from exchange.control import queries
from exchange.members.models import User
from exchange.members.roles import ANYONE, BOARD, BROKERS, CLEARING, CONTROL, OPERATOR, OVERSIGHT, SIGNED_IN
from exchange.sequencer import clock
from exchange.web.navigation import ATTENTION, BANNERS, MENU, Attention, Banner, Group, MenuItem

MENU.register(
    MenuItem(_("Control room"), "control-room", OVERSIGHT, order=1),
    MenuItem(_("Suspensions"), "suspensions", OVERSIGHT, Group.MARKETS, order=10),
    MenuItem(_("Requests to suspend"), "suspension-requests", OVERSIGHT, Group.MARKETS, order=12),
    MenuItem(_("Sessions"), "control-calendar", OVERSIGHT, Group.MARKETS, order=14),
    MenuItem(_("Instruments and bands"), "control-instruments", OVERSIGHT, Group.MARKETS, order=16),
    MenuItem(_("Members consulted in a balancing"), "consulted-members", OVERSIGHT, Group.MARKETS, order=70),
    MenuItem(_("Market settings"), "market-settings", OVERSIGHT, Group.MARKETS, order=80),
    MenuItem(_("Timetable"), "timetable", OVERSIGHT, Group.MARKETS, order=90),
    MenuItem(_("Requests to remove orders"), "removal-requests", OVERSIGHT, Group.MEMBERS, order=70),
    MenuItem(_("Limits on orders per second"), "throttles", OVERSIGHT, Group.MEMBERS, order=72),
    MenuItem(_("Requests to suspend"), "suspension-requests", CLEARING, Group.CLEARING, order=90),
    MenuItem(_("Requests to remove orders"), "removal-requests", BROKERS, Group.TRADING, order=90),
    MenuItem(_("Suspensions"), "suspensions", ANYONE - OVERSIGHT, Group.PUBLIC, order=80, rare=True),
    MenuItem(_("Market settings"), "market-settings", SIGNED_IN - OVERSIGHT, Group.PUBLIC, order=85),
    MenuItem(_("Members consulted in a balancing"), "consulted-members", BROKERS, Group.PUBLIC, order=90),
)


def _count(query: Callable[[], QuerySet[Any]]) -> Callable[[User], int]:
    return lambda _user: query().count()


def _count_today(query: Callable[[date], QuerySet[Any]]) -> Callable[[User], int]:
    return _count(lambda: query(clock.today()))


ATTENTION.register(
    Attention(_("Failed steps"), "timetable", OVERSIGHT, _count(queries.failed_steps), "state=failed", urgent=True),
    Attention(
        _("Series in balancing"),
        "control-instruments",
        OPERATOR,
        _count_today(queries.in_balancing),
        "needs=balancing",
        urgent=True,
    ),
    Attention(
        _("Requests to suspend"),
        "suspension-requests",
        CONTROL,
        _count(queries.waiting_suspension_requests),
        "status=waiting",
        urgent=True,
    ),
    Attention(
        _("Requests to remove orders"),
        "removal-requests",
        CONTROL,
        _count(queries.waiting_removal_requests),
        "status=waiting",
        urgent=True,
    ),
    Attention(
        _("Suspensions that end only with your consent"),
        "suspensions",
        CLEARING,
        _count(queries.suspensions_awaiting_consent),
        "active=on",
        urgent=True,
    ),
    Attention(
        _("Instruments without a reference price"),
        "control-instruments",
        BOARD,
        _count_today(queries.without_reference_price),
        "needs=price",
        urgent=True,
    ),
    Attention(
        _("Reference prices to review"),
        "control-instruments",
        BOARD,
        _count_today(queries.stale_reference_prices),
        "needs=price_review",
    ),
    Attention(
        _("Instruments to review"), "control-instruments", BOARD, _count_today(queries.due_for_review), "needs=review"
    ),
)


def _suspension_banner(_request: HttpRequest) -> Banner | None:
    active = list(queries.active_suspensions())
    if not active:
        return None
    scopes = ", ".join(dict.fromkeys(map(queries.scope_code, active)))
    only = active[0] if len(active) == 1 else None
    context = {"scopes": scopes, "only": only, "awaits_consent": only and queries.needs_consent(only)}
    return Banner("control/suspended.html", context)


BANNERS.register(_suspension_banner)
