from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from exchange.members.roles import ANYONE, BOARD, BROKERS, CLEARING, CONTROL, OPERATOR, OVERSIGHT, SUPERVISOR
from exchange.supervision.queries import overview
from exchange.supervision.queries.cancellations import awaiting_answer
from exchange.web.navigation import Attention, Banner, Entry, Group, user_of

ENTRIES = [
    Entry(_("Market oversight"), "oversight", SUPERVISOR, Group.MAIN, order=0),
    Entry(_("Market oversight"), "oversight", CONTROL, Group.SUPERVISION, order=0),
    Entry(_("Erroneous trades"), "cancellations", OVERSIGHT, Group.SUPERVISION, order=20),
    Entry(_("Annulments"), "annulments", OVERSIGHT | CLEARING, Group.SUPERVISION, order=21),
    Entry(_("Surveillance flags"), "flags", OVERSIGHT, Group.SUPERVISION, order=22),
    Entry(_("Market making"), "maker-agreements", OVERSIGHT | CLEARING, Group.SUPERVISION, order=30),
    Entry(_("Position limits"), "position-limits", OVERSIGHT, Group.SUPERVISION, order=31),
    Entry(_("All orders"), "all-orders", OVERSIGHT, Group.SUPERVISION, order=60),
    Entry(pgettext_lazy("whole exchange", "All trades"), "all-trades", OVERSIGHT, Group.SUPERVISION, order=61),
    Entry(_("Journal"), "journal", OVERSIGHT, Group.SUPERVISION, order=62),
    Entry(_("Export order records"), "order-records", OVERSIGHT, Group.SUPERVISION, order=63),
    Entry(_("Erroneous trades"), "cancellations", BROKERS, Group.TRADING, order=60),
    Entry(_("Market making"), "maker-agreements", BROKERS, Group.TRADING, order=70),
    Entry(_("Position limits"), "position-limits", BROKERS, Group.TRADING, order=71),
    Entry(_("Regulatory fields of orders"), "order-defaults", BROKERS, Group.USER, order=40),
    Entry(_("Market makers"), "market-makers", ANYONE, Group.PUBLIC, order=80, rare=True),
]

ATTENTION = [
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
]


def _answer_due(request: HttpRequest) -> Banner | None:
    user = user_of(request)
    if user and user.role in BROKERS and (pending := awaiting_answer(user).order_by("answer_by", "id").first()):
        return Banner("supervision/answer_banner.html", {"pending": pending})
    return None


BANNERS = [_answer_due]
