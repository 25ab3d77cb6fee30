from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from exchange.members import roles
from exchange.members.models import User
from exchange.membership import access, queries
from exchange.web.navigation import ATTENTION, BANNERS, MENU, Attention, Banner, Group, MenuItem, user_of


def _open_checklists(user: User) -> int:
    return queries.open_checklists(user).count()


def _suspended_members(_user: User) -> int:
    return queries.count_suspended_members()


def _suspension_banner(request: HttpRequest) -> Banner | None:
    user = user_of(request)
    return Banner("membership/suspended.html", {}) if user and user.member and user.member.access_suspended else None


MENU.register(
    MenuItem(_("Members"), "members", roles.STAFF, Group.MEMBERS, 10),
    MenuItem(_("Applications for membership"), "applications", access.APPLICATION_READERS, Group.MEMBERS, 20),
    MenuItem(
        _("Requests for admission"), "admission-requests", access.CHECKLIST_READERS & roles.STAFF, Group.MEMBERS, 30
    ),
    MenuItem(_("Users"), "users", access.USER_READERS & roles.STAFF, Group.MEMBERS, 40),
    MenuItem(_("Accounts"), "member-accounts", access.ACCOUNT_READERS & roles.STAFF, Group.MEMBERS, 45),
    MenuItem(_("Your firm"), "firm", roles.MEMBERS, Group.FIRM, 10),
    MenuItem(_("Users"), "users", roles.SUPERVISING_BROKER, Group.FIRM, 20),
    MenuItem(_("Accounts"), "member-accounts", roles.BROKERS, Group.FIRM, 30),
    MenuItem(_("API keys"), "api-keys", roles.SUPERVISING_BROKER, Group.FIRM, 40),
    MenuItem(_("API keys"), "api-keys", roles.SIGNED_IN - roles.SUPERVISING_BROKER, Group.USER, 20),
    MenuItem(_("Become a member"), "apply", frozenset({roles.NOBODY}), Group.PUBLIC, 95, rare=True),
)
ATTENTION.register(
    Attention(
        _("Applications for membership"),
        "applications",
        access.ENROLLERS,
        queries.waiting_applications,
        "status=waiting",
    ),
    Attention(_("Requests for admission"), "admission-requests", roles.BOARD, _open_checklists),
    Attention(_("Clearing arrangements to confirm"), "admission-requests", roles.CLEARING, _open_checklists),
    Attention(
        _("Members whose access is suspended"), "members", roles.CONTROL, _suspended_members, "standing=suspended"
    ),
)
BANNERS.register(_suspension_banner)
