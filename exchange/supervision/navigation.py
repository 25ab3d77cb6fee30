from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from exchange.members.roles import ANYONE, BOARD, BROKERS, CLEARING, CONTROL, OPERATOR, OVERSIGHT, SUPERVISOR
from exchange.supervision.queries import overview
from exchange.supervision.queries.cancellations import next_to_answer
from exchange.web.navigation import ATTENTION, BANNERS, MENU, Attention, Banner, Group, MenuItem, user_of

MENU.register(
    MenuItem(_("Market oversight"), "oversight", SUPERVISOR, Group.MAIN, order=0),
    MenuItem(_("Market oversight"), "oversight", CONTROL, Group.SUPERVISION, order=0),
    MenuItem(_("Erroneous trades"), "cancellations", OVERSIGHT, Group.SUPERVISION, order=20),
    MenuItem(_("Annulments"), "annulments", OVERSIGHT | CLEARING, Group.SUPERVISION, order=21),
    MenuItem(_("Surveillance flags"), "flags", OVERSIGHT, Group.SUPERVISION, order=22),
    MenuItem(_("Market making"), "maker-agreements", OVERSIGHT | CLEARING, Group.SUPERVISION, order=30),
    MenuItem(_("Position limits"), "position-limits", OVERSIGHT, Group.SUPERVISION, order=31),
    MenuItem(_("All orders"), "all-orders", OVERSIGHT, Group.SUPERVISION, order=60),
    MenuItem(pgettext_lazy("whole exchange", "All trades"), "all-trades", OVERSIGHT, Group.SUPERVISION, order=61),
    MenuItem(_("Journal"), "journal", OVERSIGHT, Group.SUPERVISION, order=62),
    MenuItem(_("Export order records"), "order-records", OVERSIGHT, Group.SUPERVISION, order=63),
    MenuItem(_("Erroneous trades"), "cancellations", BROKERS, Group.TRADING, order=60),
    MenuItem(_("Market making"), "maker-agreements", BROKERS, Group.TRADING, order=70),
    MenuItem(_("Position limits"), "position-limits", BROKERS, Group.TRADING, order=71),
    MenuItem(_("Regulatory fields of orders"), "order-defaults", BROKERS, Group.USER, order=40),
    MenuItem(_("Market makers"), "market-makers", ANYONE, Group.PUBLIC, order=80, rare=True),
)

ATTENTION.register(
    Attention(
        _("Cancellations awaiting your answer"),
        "cancellations",
        BROKERS,
        overview.requests_to_answer,
        "status=asked",
        urgent=True,
    ),
    Attention(
        _("Cancellations awaiting an answer"), "cancellations", OPERATOR, overview.requests_unanswered, "status=asked"
    ),
    Attention(
        _("Cancellations to decide"),
        "cancellations",
        BOARD,
        overview.requests_to_decide,
        "status=consented",
        urgent=True,
    ),
    Attention(_("Flags to review"), "flags", OVERSIGHT, overview.open_flags, "status=open"),
    Attention(
        _("Applications for a hedging code"),
        "hedging-applications",
        BOARD,
        overview.applications_to_decide,
        "status=applied",
    ),
    Attention(
        _("Market makers' accounts to confirm"),
        "maker-agreements",
        CLEARING,
        overview.accounts_to_confirm,
        "status=unconfirmed",
    ),
)


def _answer_due(request: HttpRequest) -> Banner | None:
    user = user_of(request)
    if user and user.role in BROKERS and (pending := next_to_answer(user)):
        return Banner("supervision/answer_banner.html", {"pending": pending})
    return None


BANNERS.register(_answer_due)
