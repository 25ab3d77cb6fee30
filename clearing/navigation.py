from django.utils.translation import gettext_lazy as _

from clearing.access import IN_MENU, OVERSEERS
from clearing.queries import balances, shortfalls
from exchange.members.models import User
from exchange.members.roles import BROKERS, CLEARING, OVERSIGHT
from exchange.web.navigation import ATTENTION, MENU, Attention, Group, MenuItem


def _awaited_purchases(user: User) -> int:
    return shortfalls.awaited_purchases(user).count()


def _overdue(_user: User) -> int:
    return shortfalls.overdue().count()


def _uncovered(_user: User) -> int:
    return balances.uncovered().count()


MENU.register(
    MenuItem(_("Clearing house"), "clearing", CLEARING, Group.MAIN, order=1),
    MenuItem(_("Clearing house"), "clearing", OVERSIGHT, Group.CLEARING, order=1),
    MenuItem(_("Cash ledger"), "cash-ledger", IN_MENU, Group.CLEARING, order=10),
    MenuItem(_("Emission allowances"), "allowances", IN_MENU, Group.CLEARING, order=15),
    MenuItem(_("Clearing statements"), "daily-statements", IN_MENU, Group.CLEARING, order=20),
    MenuItem(_("Fees and VAT"), "fees", IN_MENU, Group.CLEARING, order=25),
    MenuItem(_("Shortfalls"), "shortfalls", BROKERS | CLEARING, Group.CLEARING, order=30, count=shortfalls.open_count),
    MenuItem(_("Shortfalls"), "shortfalls", OVERSIGHT, Group.CLEARING, order=30),
    MenuItem(_("Clearing runs"), "clearing-runs", OVERSEERS, Group.CLEARING, order=35),
)
ATTENTION.register(
    Attention(_("Open shortfalls"), "shortfalls", BROKERS | CLEARING, shortfalls.open_count, "state=open", urgent=True),
    Attention(_("Purchases not yet delivered"), "suspended-trades", BROKERS, _awaited_purchases, "show=waiting"),
    Attention(_("Trades past the buy-in day"), "suspended-trades", CLEARING, _overdue, "show=overdue", urgent=True),
    Attention(_("Members that are not covered"), "clearing", CLEARING, _uncovered, "only=uncovered"),
)
