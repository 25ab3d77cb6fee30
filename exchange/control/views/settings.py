"""The market settings and their history."""

from collections.abc import Sequence
from datetime import time
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from exchange.control import queries
from exchange.control.labels import in_words
from exchange.control.models import SettingChange
from exchange.control.operations import settings
from exchange.control.views import common
from exchange.control.views.common import permitted
from exchange.markets.parameters import Measure, Parameter
from exchange.members.roles import BOARD, SIGNED_IN, STAFF
from exchange.rules.refusal import Phrase
from exchange.sequencer import clock
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page, url
from exchange.web.tables import DetailPage, ListPage, Table

_TITLE = _("Market settings")
_VALUE = pgettext_lazy("setting", "Value")


class SettingFilter(forms.FilterForm):
    text = forms.TextField(label=_("Name contains"))


class Settings(ListPage):
    roles = SIGNED_IN
    title = _TITLE
    live = "all"
    filter_form = SettingFilter
    lead = _("The standing figures of the rules. Members get 14 days' notice of a change.")
    columns = [
        columns.text(
            _("Setting"), "parameter.label", link=lambda setting: url("market-setting", setting.parameter.key)
        ),
        columns.text(_VALUE, lambda setting: in_words(setting.parameter, setting.value)),
        columns.text(
            _("Next value"),
            lambda setting: setting.next_change and in_words(setting.parameter, setting.next_change.value),
        ),
        columns.day(_("Holds from"), "next_change.holds_from"),
    ]

    def rows(self) -> list[queries.Setting]:
        return list(queries.settings(clock.today()).values())

    def narrow(self, rows: list[queries.Setting], name: str, value: str) -> list[queries.Setting]:
        return [setting for setting in rows if value.casefold() in str(setting.parameter.label).casefold()]

    def row_actions(self, row: queries.Setting) -> Sequence[Action]:
        return permitted(self, (BOARD, Action(_("Change"), url("change-setting", row.parameter.key))))


class AboutSetting(Page):
    @cached_property
    def setting(self) -> queries.Setting:
        return queries.settings(clock.today())[queries.parameter(self.kwargs["key"]).key]

    def get_title(self) -> str:
        return str(self.setting.parameter.label)

    def back(self) -> Link:
        return Link(_TITLE, url("market-settings"))

    def facts(self) -> Sequence[Fact]:
        parameter = self.setting.parameter
        lowest, highest = in_words(parameter, parameter.lowest), in_words(parameter, parameter.highest)
        return [
            (_("Value today"), in_words(parameter, self.setting.value)),
            (_("Original value"), in_words(parameter, parameter.default)),
            (_("Allowed values"), Phrase("from %(lowest)s to %(highest)s", lowest=lowest, highest=highest)),
        ]


class SettingPage(AboutSetting, DetailPage):
    roles = SIGNED_IN
    live = "all"

    def actions(self) -> Sequence[Action]:
        return permitted(self, (BOARD, Action(_("Change"), url("change-setting", self.kwargs["key"]), tone="primary")))

    def tables(self) -> Sequence[Table]:
        parameter = self.setting.parameter
        today = clock.today()
        shown = [
            columns.day(_("Holds from"), "holds_from"),
            columns.text(_VALUE, lambda change: in_words(parameter, change.value)),
            columns.instant(_("Decided at"), "at"),
            columns.text(_("Reason"), "reason"),
            columns.instant(_("Withdrawn or replaced at"), "replaced_at"),
        ]
        if self.user.role in STAFF:
            shown.insert(3, columns.text(_("Decided by"), "by.name", wide=True))

        def withdraw(change: SettingChange) -> list[Action]:
            action = Action(_("Withdraw"), url("withdraw-setting-change", change.id))
            return permitted(self, (BOARD, action)) if change.holds_from > today and not change.replaced_at else []

        changes = queries.setting_changes(parameter.key)
        return [
            Table(shown, changes, _("History"), empty=_("This setting has never been changed."), row_actions=withdraw)
        ]


def _value_field(parameter: Parameter) -> django_forms.Field:
    if parameter.measure == Measure.MINUTE_OF_DAY:
        return common.TimeField(label=_("New value"))
    kinds = {Measure.BASIS_POINTS: forms.PercentField, Measure.GROSZE: forms.MoneyField}
    return kinds.get(parameter.measure, forms.ScaledField)(
        label=_("New value"),
        minimum=parameter.lowest,
        maximum=parameter.highest,
        suffix="min" if parameter.measure == Measure.MINUTES else None,
    )


class SettingForm(forms.Form):
    holds_from = forms.DayField(label=_("Holds from"))
    reason = common.PublicReasonField()

    def prepare(self) -> None:
        self.fields = {"value": _value_field(self.page.setting.parameter), **self.fields}

    def clean_value(self) -> int:
        value: int | time = self.cleaned_data["value"]
        return value.hour * 60 + value.minute if isinstance(value, time) else value


class ChangeSetting(AboutSetting, CommandPage):
    roles = BOARD
    form_class = SettingForm
    submit = _("Save and tell members")

    def get_lead(self) -> str:
        if settings.earliest_change(today := clock.today()) == today:
            return gettext("The exchange has yet to make its first trade, so a change may hold from today.")
        return gettext("Members get 14 days' notice, so the date is at least that far ahead.")

    def initial(self) -> dict[str, Any]:
        return {"holds_from": settings.earliest_change(clock.today())}

    def perform(self, data: dict[str, Any]) -> Done:
        settings.change_setting(by=self.user, key=self.kwargs["key"], **data)
        return Done(_("The change is saved, and members are told."), url("market-setting", self.kwargs["key"]))


class WithdrawChange(CommandPage):
    roles = BOARD
    title = _("Withdraw a change")
    form_class = common.PublicReasonForm
    submit = _("Withdraw")

    def facts(self) -> Sequence[Fact]:
        change = queries.setting_change(self.kwargs["id"])
        parameter = queries.parameter(change.key)
        return [
            (_("Setting"), parameter.label),
            (_VALUE, in_words(parameter, change.value)),
            (_("Holds from"), change.holds_from),
        ]

    def perform(self, data: dict[str, Any]) -> Done:
        settings.withdraw_setting_change(by=self.user, change_id=self.kwargs["id"], **data)
        return Done(_("The change is withdrawn, and members are told."))
