"""What the clearing house's lists have in common."""

from collections.abc import Sequence

from django import forms
from django.utils.translation import gettext_lazy as _

from clearing.access import READERS
from clearing.queries.choices import member_choices
from exchange.web import columns
from exchange.web.columns import Column
from exchange.web.forms import DayField, FilterForm
from exchange.web.tables import ListPage


class MemberFilter(FilterForm):
    member = forms.ChoiceField(label=_("Member"))

    def prepare(self) -> None:
        super().prepare()
        if self.page.user.member_id:
            del self.fields["member"]
        else:
            self.offer("member", member_choices())


class PeriodFilter(MemberFilter):
    since = DayField(label=_("From"))
    until = DayField(label=_("To"))


class MembersList(ListPage):
    """A member's own rows, or for the staff everybody's, with the member in the second column."""

    roles = READERS
    live = "member staff"
    filter_form: type[FilterForm] = PeriodFilter
    member_source = "member_id"

    def get_columns(self) -> Sequence[Column]:
        if self.user.member_id:
            return self.columns
        return [self.columns[0], columns.code(_("Member"), self.member_source, key="member"), *self.columns[1:]]
