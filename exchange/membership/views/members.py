"""The list of members, a member's page, and what is decided there."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from exchange.members import roles
from exchange.members.language import yes_or_no
from exchange.members.models import MARKET_CHOICES, Member
from exchange.membership import access, forms, labels, queries
from exchange.membership.operations import admissions, members
from exchange.membership.views.common import LIVE, Decision, OfMember, Searchable, SearchFilter, member_url
from exchange.membership.views.users import USER_COLUMNS
from exchange.rules.markets import MARKETS
from exchange.web import columns
from exchange.web.commands import CommandPage, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, url
from exchange.web.tables import DetailPage, Table

_STATUSES = {
    "admitted": _("Exchange member"),
    "register": _("Register member"),
    "suspended": _("Access suspended"),
}
_TONES = {"admitted": "good", "suspended": "bad"}


def _status(member: Member) -> str:
    return "suspended" if member.access_suspended else "admitted" if queries.admitted_markets(member) else "register"


class MemberFilter(SearchFilter):
    market = django_forms.ChoiceField(label=_("Market"), choices=MARKET_CHOICES)
    # The name is a key of the URL's query, so bookmarks depend on it.
    standing = django_forms.ChoiceField(label=_("Status"), choices=list(_STATUSES.items()))


class Members(Searchable):
    roles = roles.STAFF
    title = _("Members")
    empty = _("No firm has been entered yet. Accept an application, or add a member.")
    filter_form = MemberFilter
    lookups = {"market": "admissions__market"}
    ordering = ("code",)
    searched = ("code", "name", "nip", "lei")
    conditions = {
        ("standing", "suspended"): Q(access_suspended=True),
        ("standing", "register"): Q(access_suspended=False, admissions=None),
        ("standing", "admitted"): Q(access_suspended=False) & ~Q(admissions=None),
    }
    columns = [
        columns.code(_("Member code"), "code", link=lambda member: member_url(member.code)),
        columns.text(_("Name of the firm"), "name"),
        columns.code("NIP", "nip", wide=True),
        columns.code("LEI", "lei", wide=True),
        columns.text(_("Markets"), lambda member: ", ".join(queries.admitted_markets(member))),
        columns.yes_no(_("Brokerage house"), "brokerage_house", wide=True),
        columns.badge(_("Status"), _status, labels=_STATUSES, tones=_TONES),
    ]

    def rows(self) -> QuerySet[Member]:
        return queries.members(self.user)

    def actions(self) -> Sequence[Action]:
        adds = self.user.role in access.ENROLLERS
        return [Action(_("Add a member"), reverse("member-add"), tone="primary")] if adds else []


class MemberPage(OfMember, DetailPage):
    roles = roles.SIGNED_IN
    template_name = "membership/member.html"
    live = LIVE

    def get_title(self) -> StrOrPromise:
        return self.member.name

    def back(self) -> Link | None:
        return None if self.user.member_id else Link(_("Members"), reverse("members"))

    def _url(self, name: str, *more: str) -> str:
        return reverse(name, args=[self.member.code, *more])

    def facts(self) -> Sequence[Fact]:
        details = queries.details_seen_by(self.user, self.member)
        status = _status(self.member)
        return [
            (_("Member code"), details["code"]),
            (_("Status"), columns.badge_html(_STATUSES[status], _TONES.get(status, ""))),
            ("NIP", details["nip"]),
            ("LEI", details["lei"]),
            (_("Registered address"), details["address"]),
            (_("Contact's e-mail"), details["contact_email"]),
            (_("Brokerage house"), yes_or_no(details["brokerage_house"])),
            (_("Own software"), yes_or_no(details["own_software"])),
            (_("Self-trade protection"), yes_or_no(details["self_trade_protection"])),
            (_("OTC code"), details["otc_code"]),
        ]

    def actions(self) -> Sequence[Action]:
        by = self.user
        member = self.member
        offered = []
        if access.grantable_roles(by, member):
            offered.append(Action(_("Invite a user"), self._url("member-invite"), tone="primary"))
        if access.edits_member(by, member):
            offered.append(Action(_("Change the details"), self._url("member-change")))
        if by.role in roles.CONTROL and member.access_suspended:
            offered.append(Action(_("Restore access"), self._url("member-restore-access")))
        elif by.role in roles.CONTROL:
            offered.append(Action(_("Suspend access"), self._url("member-suspend-access"), tone="danger"))
        return offered

    def context(self) -> dict[str, Any]:
        by = self.user
        member = self.member
        more = []
        if access.manages_member(by, member):
            switch = "member-unprotect" if member.self_trade_protection else "member-protect"
            label = AllowSelfTrades.submit if member.self_trade_protection else BarSelfTrades.submit
            more += [Action(label, self._url(switch)), Action(RenewOtcCode.submit, self._url("member-otc-code"))]
        if member.brokerage_house and by.role in access.ACCOUNT_KEEPERS:
            more.append(Action(_("Open a client's account"), self._url("member-open-account")))
        if by.role in access.ACCOUNT_READERS and not by.member_id:
            more.append(Action(_("Accounts"), url("member-accounts", member=member.code)))
        return {"more": more}

    def tables(self) -> Sequence[Table]:
        by = self.user
        member = self.member
        since = queries.admitted_since(member)
        applied = queries.markets_with_checklist(member)
        states = dict.fromkeys(MARKETS, "none") | dict.fromkeys(applied, "applied") | dict.fromkeys(since, "admitted")

        def checklist(market: str) -> Sequence[Action]:
            label = _("Apply") if states[market] == "none" and by.member_id else _("Checklist")
            return [Action(label, self._url("checklist", market))] if by.role in access.CHECKLIST_READERS else []

        markets = Table(
            [
                columns.text(_("Market"), labels.MARKET_NAMES.get),
                columns.badge(_("Status"), states.get, labels=labels.ADMISSION_STATES, tones=labels.ADMISSION_TONES),
                columns.day(pgettext_lazy("admitted", "Since"), since.get, wide=True),
            ],
            list(MARKETS),
            title=_("Markets"),
            name="markets",
            row_actions=checklist,
            exportable=False,
        )
        if by.role not in access.USER_READERS:
            return [markets]
        users = queries.users_of(by, member.code)
        empty = _("Nobody has been invited yet.")
        return [markets, Table(USER_COLUMNS, users, _("Users"), "users", ("name", "id"), empty)]


class OwnMemberPage(MemberPage):
    roles = roles.MEMBERS

    @cached_property
    def member(self) -> Member:
        return queries.member(self.user, self.user.member_code)


class AddMember(CommandPage):
    roles = access.ENROLLERS
    title = submit = _("Add a member")
    lead = _("The firm gets a register account. To trade, it must then be admitted to each market.")
    form_class = forms.NewMemberForm

    def back(self) -> Link:
        return Link(_("Members"), reverse("members"))

    def perform(self, data: dict[str, Any]) -> Done:
        member = members.add_member(by=self.user, **data)
        return Done(_("The member is added. Invite its first user next."), member_url(member.code))


class ChangeMember(OfMember, CommandPage):
    roles = access.ENROLLERS
    title = _("Change the details")
    form_class = forms.MemberForm

    def initial(self) -> dict[str, Any]:
        access.require(access.edits_member(self.user, self.member))
        return {name: getattr(self.member, name) for name in members.DETAILS}

    def perform(self, data: dict[str, Any]) -> Done:
        members.change_member(by=self.user, code=self.member.code, **data)
        return Done(_("The changes are saved."))


class SuspendAccess(OfMember, Decision):
    roles = roles.CONTROL
    tone = "danger"
    submit = _("Suspend access")
    warning = _(
        "The member will enter no orders or OTC deals on any market. It can still sign in and cancel. "
        "Removed orders cannot be brought back."
    )
    form_class = forms.SuspensionForm

    def facts(self) -> Sequence[Fact]:
        orders = queries.count_live_orders(self.member.code)
        return [(_("Member"), self.member.name), (_("Orders now live"), orders)]

    def perform(self, data: dict[str, Any]) -> Done:
        admissions.suspend_access(by=self.user, code=self.member.code, **data)
        return Done(_("The member's access is suspended."))


class RestoreAccess(OfMember, Decision):
    roles = roles.CONTROL
    submit = _("Restore access")

    def perform(self, data: dict[str, Any]) -> Done:
        admissions.restore_access(by=self.user, code=self.member.code, **data)
        return Done(_("The member's access is restored."))


class RenewOtcCode(OfMember, Decision):
    roles = access.MEMBER_MANAGERS
    tone = "danger"
    submit = _("Renew the OTC code")
    warning = _("The present code will stop working at once. Deals already proposed stand.")

    def perform(self, data: dict[str, Any]) -> Done:
        members.renew_otc_code(by=self.user, code=self.member.code, **data)
        return Done(_("The OTC code is renewed."))


class BarSelfTrades(OfMember, Decision):
    roles = access.MEMBER_MANAGERS
    submit = _("Turn self-trade protection on")
    lead = _("With the protection on, an order that would trade with one of the firm's own is refused.")
    enabled = True

    def perform(self, data: dict[str, Any]) -> Done:
        members.set_self_trade_protection(by=self.user, code=self.member.code, enabled=self.enabled, **data)
        return Done(_("The changes are saved."))


class AllowSelfTrades(BarSelfTrades):
    submit = _("Turn self-trade protection off")
    enabled = False
