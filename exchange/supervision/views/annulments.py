"""The exchange's own cancellations."""

import re
from collections.abc import Sequence
from datetime import datetime
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.members import language, roles
from exchange.rules.markets import RTPM
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money
from exchange.sequencer import clock
from exchange.supervision.models import Annulment
from exchange.supervision.operations import annulments as operations
from exchange.supervision.queries import annulments as queries
from exchange.supervision.queries.cancellations import MAX_TRADES, cancellable_trades
from exchange.supervision.views.cancellations import trade_facts
from exchange.supervision.views.common import TRADE_TERMS, InstrumentFilter, link_to, quoted
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact
from exchange.web.tables import DetailPage, ListPage, Table

READERS = roles.OVERSIGHT | roles.CLEARING
TITLE = _("Annulments")
_PUBLIC = _("It is made public, and sent to members, KNF and the clearing house.")
_WARNING = _("They will count as never made, in cover, positions, reference prices and results. This cannot be undone.")


def _to_the_second(at: datetime | None) -> str:
    return language.instant(at, seconds=True) if at else ""


class AnnulmentFilter(InstrumentFilter):
    regulated_only = True
    kind = django_forms.ChoiceField(label=_("Kind"), choices=Annulment.Kind.choices)


class Annulments(ListPage):
    roles = READERS
    title = TITLE
    live = "staff"
    filter_form = AnnulmentFilter
    lead = _("Trades that the exchange has cancelled without a request from a party.")
    empty = _("The exchange has annulled nothing.")
    columns = [
        columns.code(_("No."), "id", link=link_to("annulment")),
        columns.instant(_("Time"), "at"),
        columns.choice(_("Kind"), "kind", Annulment.Kind.choices),
        columns.code(_("Instrument"), "instrument_id", key="instrument"),
        columns.number(_("Trades"), "trade_count"),
        columns.number(_("Orders removed"), "removed_orders", wide=True),
        columns.text(_("Reason"), "reason", wide=True),
    ]

    def rows(self) -> QuerySet[Annulment]:
        return queries.annulments()

    def actions(self) -> Sequence[Action]:
        if self.user.role not in roles.BOARD:
            return []
        return [Action(Annul.title, reverse("annul")), Action(Malfunction.title, reverse("band-malfunction"))]


class AnnulmentPage(DetailPage):
    roles = READERS

    @cached_property
    def annulment(self) -> Annulment:
        return queries.annulment(self.kwargs["id"])

    def get_title(self) -> str:
        return gettext("Annulment %(id)s") % {"id": self.annulment.id}

    def back(self) -> Link:
        return Link(TITLE, reverse("annulments"))

    def facts(self) -> Sequence[Fact]:
        annulment = self.annulment
        return [
            (_("Kind"), annulment.get_kind_display()),
            (_("Instrument"), annulment.instrument_id),
            (_("From"), _to_the_second(annulment.since)),
            (_("To"), _to_the_second(annulment.until)),
            (_("Time"), annulment.at),
            (_("Author"), annulment.by.name),
            (_("Orders removed"), annulment.removed_orders),
            (_("No new orders until"), annulment.suspension and annulment.suspension.until),
            (_("Reason"), annulment.reason),
        ]

    def tables(self) -> Sequence[Table]:
        trades = queries.annulled_trades(self.annulment)
        shown = [columns.code(_("No."), "id"), *TRADE_TERMS]
        return [Table(shown, trades, title=_("Trades"), ordering=["id"], empty=_("The session had no trades."))]


class AnnulForm(forms.Form):
    instrument = django_forms.ChoiceField(label=_("Series"), required=False)
    since = forms.MomentField(label=_("From"), required=False, help_text=_("A series needs the start of its period."))
    until = forms.MomentField(label=_("To"), required=False, help_text=_("If empty, until now."))
    remove_orders = forms.either(_("Resting orders"), _("Remove them, with waiting stops"), _("Leave them in the book"))
    take_new_orders = forms.either(_("New orders"), _("Keep taking them"), _("Suspend trading"))
    resume_at = forms.MomentField(
        label=_("End of the suspension"),
        required=False,
        help_text=_("If empty, the close of this session or the next."),
    )
    reason = forms.ReasonField(help_text=_PUBLIC)

    def prepare(self) -> None:
        self.offer("instrument", [("", _("Whole session")), *quoted(RTPM)])
        for name in ("since", "until"):
            self.fields[name].widget.attrs["step"] = 1


class Annul(CommandPage):
    roles = roles.BOARD
    title = _("Annul an RTPM session or series")
    submit = _("Annul")
    lead = _("Possible until 30 minutes after the session's close, or after the last trade in the series.")
    form_class = AnnulForm
    tone = "danger"

    def back(self) -> Link:
        return Link(TITLE, reverse("annulments"))

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        scope = {name: data[name] for name in ("instrument", "since", "until")}
        trades = queries.trades_to_annul(Reference(), clock.now(), **scope)
        resting = Phrase("Resting orders are removed.") if data["remove_orders"] else Phrase("Resting orders stay.")
        facts: list[Fact] = [
            (_("Series"), data["instrument"] or _("Whole session")),
            (_("From"), _to_the_second(data["since"])),
            (_("To"), _to_the_second(data["until"])),
            (_("Trades"), len(trades)),
            (_("Value"), Money(sum(trade.value_grosze for trade in trades))),
            (_("Resting orders"), resting),
            (_("New orders"), _("Keep taking them") if data["take_new_orders"] else _("Suspend trading")),
            (_("End of the suspension"), data["resume_at"]),
            (_("Reason"), data["reason"]),
        ]
        return Confirmation(_WARNING, facts)

    def perform(self, data: dict[str, Any]) -> Done:
        annulment = operations.annul(by=self.user, **data)
        return Done(_("The trades are cancelled."), reverse("annulment", args=[annulment.id]))


class MalfunctionForm(forms.Form):
    trades = forms.TextField(
        label=_("Trade numbers"),
        max_length=MAX_TRADES * 20,
        rows=2,
        help_text=_("Up to 200, separated by commas or spaces."),
    )
    reason = forms.ReasonField(help_text=_PUBLIC)

    def clean_trades(self) -> list[int]:
        numbers = self.cleaned_data["trades"].replace(",", " ").split()
        if not all(re.fullmatch("[0-9]{1,18}", number) for number in numbers):
            raise ValidationError(gettext("Up to 200, separated by commas or spaces."))
        return [int(number) for number in numbers]


class Malfunction(CommandPage):
    roles = roles.BOARD
    title = _("Cancel trades after a band malfunction")
    submit = _("Cancel the trades")
    lead = _("For RIF and RTPM trades made while the price bands did not work. Possible until the clearing run.")
    form_class = MalfunctionForm
    tone = "danger"

    def back(self) -> Link:
        return Link(TITLE, reverse("annulments"))

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        trades = cancellable_trades(self.user, data["trades"], clock.now())
        return Confirmation(_WARNING, [*trade_facts(trades, None), (_("Reason"), data["reason"])])

    def perform(self, data: dict[str, Any]) -> Done:
        annulment = operations.cancel_after_malfunction(by=self.user, **data)
        return Done(_("The trades are cancelled."), reverse("annulment", args=[annulment.id]))
