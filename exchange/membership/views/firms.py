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
from exchange.membership import access, forms, queries
from exchange.membership.operations import admissions, firms
from exchange.membership.views import people
from exchange.membership.views.admissions import STATE_TONES, STATES
from exchange.membership.views.common import LIVE, Decision, OfMember, Searchable, SearchFilter, member_url
from exchange.rules.markets import MARKETS
from exchange.web import columns
from exchange.web.commands import CommandPage, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, url
from exchange.web.tables import DetailPage, Table

_STANDINGS = {
    "admitted": _("Exchange member"),
    "register": _("Register member"),
    "suspended": _("Access suspended"),
}
_TONES = {"admitted": "good", "suspended": "bad"}


def _standing(member: Member) -> str:
    return "suspended" if member.access_suspended else "admitted" if queries.markets_of(member) else "register"


class MemberFilter(SearchFilter):
    market = django_forms.ChoiceField(label=_("Market"), choices=MARKET_CHOICES)
    standing = django_forms.ChoiceField(label=_("Status"), choices=list(_STANDINGS.items()))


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
        columns.text(_("Markets"), lambda member: ", ".join(queries.markets_of(member))),
        columns.yes_no(_("Brokerage house"), "brokerage_house", wide=True),
        columns.badge(_("Status"), _standing, labels=_STANDINGS, tones=_TONES),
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
        return self.firm.name

    def back(self) -> Link | None:
        return None if self.user.member_id else Link(_("Members"), reverse("members"))

    def _url(self, name: str, *more: str) -> str:
        return reverse(name, args=[self.firm.code, *more])

    def facts(self) -> Sequence[Fact]:
        seen, standing = queries.as_seen_by(self.user, self.firm), _standing(self.firm)
        return [
            (_("Member code"), seen["code"]),
            (_("Status"), columns.badge_html(_STANDINGS[standing], _TONES.get(standing, ""))),
            ("NIP", seen["nip"]),
            ("LEI", seen["lei"]),
            (_("Registered address"), seen["address"]),
            (_("Contact's e-mail"), seen["contact_email"]),
            (_("Brokerage house"), yes_or_no(seen["brokerage_house"])),
            (_("Own software"), yes_or_no(seen["own_software"])),
            (_("Self-trade protection"), yes_or_no(seen["self_trade_protection"])),
            (_("OTC code"), seen["otc_code"]),
        ]

    def actions(self) -> Sequence[Action]:
        by, firm, offered = self.user, self.firm, []
        if access.grantable_roles(by, firm):
            offered.append(Action(_("Invite a user"), self._url("member-invite"), tone="primary"))
        if access.keeps_record(by, firm):
            offered.append(Action(_("Change the details"), self._url("member-change")))
        if by.role in roles.CONTROL and firm.access_suspended:
            offered.append(Action(_("Restore access"), self._url("member-restore-access")))
        elif by.role in roles.CONTROL:
            offered.append(Action(_("Suspend access"), self._url("member-suspend-access"), tone="danger"))
        return offered

    def context(self) -> dict[str, Any]:
        by, firm, more = self.user, self.firm, []
        if access.runs_firm(by, firm):
            switch = "member-unprotect" if firm.self_trade_protection else "member-protect"
            label = AllowSelfTrades.submit if firm.self_trade_protection else BarSelfTrades.submit
            more += [Action(label, self._url(switch)), Action(RenewOtcCode.submit, self._url("member-otc-code"))]
        if firm.brokerage_house and by.role in access.ACCOUNT_KEEPERS:
            more.append(Action(_("Open a client's account"), self._url("member-open-account")))
        if by.role in access.ACCOUNT_READERS and not by.member_id:
            more.append(Action(_("Accounts"), url("member-accounts", member=firm.code)))
        return {"more": more}

    def tables(self) -> Sequence[Table]:
        by, firm = self.user, self.firm
        since = {admission.market: admission.since for admission in firm.admissions.all()}
        applied = firm.checklists.values_list("market", flat=True)
        states = dict.fromkeys(MARKETS, "none") | dict.fromkeys(applied, "applied") | dict.fromkeys(since, "admitted")

        def checklist(market: str) -> Sequence[Action]:
            label = _("Apply") if states[market] == "none" and by.member_id else _("Checklist")
            return [Action(label, self._url("checklist", market))] if by.role in access.CHECKLIST_READERS else []

        markets = Table(
            [
                columns.text(_("Market"), forms.MARKET_NAMES.get),
                columns.badge(_("Status"), states.get, labels=STATES, tones=STATE_TONES),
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
        users = queries.users(by).filter(member=firm)
        empty = _("Nobody has been invited yet.")
        return [markets, Table(people.COLUMNS, users, _("Users"), "users", ("name", "id"), empty)]


class OwnFirm(MemberPage):
    roles = roles.MEMBERS

    @cached_property
    def firm(self) -> Member:
        return queries.member(self.user, self.user.member_code)


class AddMember(CommandPage):
    roles = access.ENROLLERS
    title = submit = _("Add a member")
    lead = _("The firm gets a register account. To trade, it must then be admitted to each market.")
    form_class = forms.NewMemberForm

    def back(self) -> Link:
        return Link(_("Members"), reverse("members"))

    def perform(self, data: dict[str, Any]) -> Done:
        member = firms.add_member(by=self.user, **data)
        return Done(_("The member is added. Invite its first user next."), member_url(member.code))


class ChangeMember(OfMember, CommandPage):
    roles = access.ENROLLERS
    title = _("Change the details")
    form_class = forms.MemberForm

    def initial(self) -> dict[str, Any]:
        access.require(access.keeps_record(self.user, self.firm))
        return {name: getattr(self.firm, name) for name in firms.DETAILS}

    def perform(self, data: dict[str, Any]) -> Done:
        firms.change_member(by=self.user, code=self.firm.code, **data)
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
        orders = queries.live_orders(self.firm.code).count()
        return [(_("Member"), self.firm.name), (_("Orders now live"), orders)]

    def perform(self, data: dict[str, Any]) -> Done:
        admissions.suspend_access(by=self.user, code=self.firm.code, **data)
        return Done(_("The member's access is suspended."))


class RestoreAccess(OfMember, Decision):
    roles = roles.CONTROL
    submit = _("Restore access")

    def perform(self, data: dict[str, Any]) -> Done:
        admissions.restore_access(by=self.user, code=self.firm.code, **data)
        return Done(_("The member's access is restored."))


class RenewOtcCode(OfMember, Decision):
    roles = access.FIRM_MANAGERS
    tone = "danger"
    submit = _("Renew the OTC code")
    warning = _("The present code will stop working at once. Deals already proposed stand.")

    def perform(self, data: dict[str, Any]) -> Done:
        firms.renew_otc_code(by=self.user, code=self.firm.code, **data)
        return Done(_("The OTC code is renewed."))


class BarSelfTrades(OfMember, Decision):
    roles = access.FIRM_MANAGERS
    submit = _("Turn self-trade protection on")
    lead = _("With the protection on, an order that would trade with one of the firm's own is refused.")
    enabled = True

    def perform(self, data: dict[str, Any]) -> Done:
        firms.set_self_trade_protection(by=self.user, code=self.firm.code, enabled=self.enabled, **data)
        return Done(_("The changes are saved."))


class AllowSelfTrades(BarSelfTrades):
    submit = _("Turn self-trade protection off")
    enabled = False
