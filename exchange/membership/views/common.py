"""What membership's pages share."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.members.models import Member, User
from exchange.membership import queries
from exchange.membership.forms import ReasonForm
from exchange.signin.operations.links import INVITATION_DAYS
from exchange.web import forms
from exchange.web.commands import CommandPage, Done
from exchange.web.navigation import Link
from exchange.web.pages import Fact, Page, url
from exchange.web.tables import ListPage

LIVE = "member staff"


def member_url(code: str | None) -> str:
    return url("member", code) if code else ""


class OfMember(Page):
    """A page under `members/CODE`."""

    @cached_property
    def member(self) -> Member:
        return queries.member(self.user, self.kwargs["code"])

    def back(self) -> Link | None:
        return Link(self.member.name, member_url(self.member.code))


class Decision(CommandPage):
    """A command page that shows its warning and asks for the reason, with no separate confirmation step."""

    form_class: type[forms.Form] = ReasonForm
    template_name = "membership/decision.html"
    warning: StrOrPromise = ""

    def get_title(self) -> StrOrPromise:
        return self.title or self.submit


class SearchFilter(forms.FilterForm):
    search = forms.TextField(label=_("Search"), max_length=100)

    def prepare(self) -> None:
        if self.page.user.member_id:
            self.fields.pop("member", None)


class Searchable(ListPage):
    live = LIVE
    searched: Sequence[str] = ()
    # By filter name and value, the conditions that are not a plain lookup.
    conditions: dict[tuple[str, str], Q] = {}

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        if name == "search":
            return rows.filter(Q(*[(f"{column}__icontains", value) for column in self.searched], _connector=Q.OR))
        if (name, value) in self.conditions:
            return rows.filter(self.conditions[name, value])
        return super().narrow(rows, name, value)


def show_secret_once(
    page: Page, title: StrOrPromise, advice: str, secret: str, facts: Sequence[Fact], url: str
) -> Done:
    """Only this response holds the secret. If the same form is submitted again, it redirects to `url`."""
    response = page.render(
        "membership/secret.html", title=title, lead="", advice=advice, secret=secret, facts=facts, url=url
    )
    return Done(_("This was done already. Its secret cannot be shown again."), url, response=response)


def show_invitation(page: Page, user: User, link: str, url: str) -> Done:
    advice = gettext(
        "The invitation is on its way by e-mail. If mail does not reach this person, pass the link on yourself. "
        "It is shown only now, and works once, for %(days)s days."
    ) % {"days": INVITATION_DAYS}
    facts = [(_("Full name"), user.name), (_("E-mail address"), user.email), (_("Role"), user.get_role_display())]
    return show_secret_once(page, _("Invitation sent"), advice, link, facts, url)
