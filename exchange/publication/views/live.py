"""The live pages of RIF and RTPM, and the board's control of their feed."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import cached_property, lru_cache
from itertools import zip_longest
from typing import Any

from django import forms as django_forms
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from exchange.members import language, roles
from exchange.publication import labels
from exchange.publication.models import FeedDecision
from exchange.publication.operations.feed import MAX_DELAY_MINUTES, decide_feed, require_terms
from exchange.publication.queries import feed
from exchange.publication.views import figures
from exchange.publication.views.base import PublicPage
from exchange.rules.calendar import FIRST_DAY
from exchange.rules.markets import REGULATED
from exchange.sequencer import clock
from exchange.trading import queries as trading
from exchange.web import columns, forms, parsing
from exchange.web.columns import Column
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.navigation import Link, user_of
from exchange.web.pages import Action, Fact
from exchange.web.tables import DetailPage, Table

_ON_PAGE = 20


def _restriction(tape: feed.Tape) -> str:
    if tape.is_live:
        return ""
    headline = language.translate(labels.feed_headline(tape.decision))
    return f"{headline}. {language.translate(labels.feed_explanation(tape.decision))}"


def board(code: str) -> str:
    """One instrument's figures, book and trades: part of the page, and what the stream pushes."""
    quote = trading.quote(code)
    tape = feed.Tape(quote.instrument)
    bids, asks = (tape.book["bids"], tape.book["asks"]) if tape.book else ([], [])
    context = {
        "quote": quote,
        "unit": quote.instrument.unit,
        "phase": labels.PHASES[quote.phase],
        "restriction": _restriction(tape),
        "totals": tape.totals(),
        "levels": list(zip_longest(bids, asks)),
        "reports": tape.latest(_ON_PAGE),
    }
    return render_to_string("publication/board.html", context)


class Live(PublicPage):
    """An instrument's live page. Without a code in the address, it shows the first instrument that has a feed."""

    template_name = "publication/live.html"
    cache_seconds = 1

    @cached_property
    def codes(self) -> list[str]:
        return [quote.instrument.code for quote in trading.quotes(clock.today()) if quote.instrument.rules.regulated]

    @property
    def code(self) -> str:
        return str(self.kwargs.get("code") or self.codes[0])

    def get_title(self) -> str:
        return gettext("%(code)s live") % {"code": self.code}

    def get_lead(self) -> str:
        return labels.goods(self.code)

    def tabs(self) -> list[Link]:
        return [Link(code, reverse("live-instrument", args=[code]), current=code == self.code) for code in self.codes]

    def actions(self) -> list[Action]:
        actions = [Action(gettext("Post-trade reports"), reverse("trade-reports", args=[self.code]))]
        if (user := user_of(self.request)) and user.role in roles.BOARD:
            market = trading.quote(self.code).instrument.market
            actions.append(Action(FeedControl.title, f"{reverse('feed-control')}?market={market}"))
        return actions

    def context(self) -> dict[str, Any]:
        return {"board": board(self.code)}


_REPORT = [
    columns.code(_("Flags"), lambda report: " ".join(report.flags)),
    columns.code(_("Trade time (UTC)"), lambda report: feed.utc_text(report.traded_at), key="traded_at"),
    columns.price(_("Price"), "price_grosze"),
    columns.number(_("Quantity"), "quantity"),
    columns.money(_("Notional amount"), "notional_grosze", key="notional_amount"),
    columns.code(_("Trade code"), "trade_code"),
    columns.code(_("Publication time (UTC)"), lambda report: feed.utc_text(report.published_at), key="published_at"),
    columns.number(_("Quantity in the unit of measure"), "quantity_in_measure"),
]
# The same in all reports of an instrument, so the page shows them once. A download has them in each row.
_CONSTANT = [
    columns.code(_("Instrument"), "instrument.code", key="instrument"),
    columns.code(_("Type of the instrument code"), "instrument_code_type"),
    columns.code(_("Price notation"), "price_notation"),
    columns.code(_("Price currency"), "currency", key="price_currency"),
    columns.code(_("Unit of measure"), "measure"),
    columns.code(_("Notional currency"), "currency", key="notional_currency"),
    columns.code(_("Allowance type"), "allowance_type"),
    columns.code(_("Venue"), "venue"),
    columns.yes_no(pgettext_lazy("trade report", "Cleared"), "cleared"),
]


class Reports(PublicPage, DetailPage):
    template_name = "publication/reports.html"
    lead = _("Every trade with the fields of Regulation 2017/583. A cancellation is a further report, flagged CANC.")
    cache_seconds = 1

    @cached_property
    def tape(self) -> feed.Tape:
        return feed.Tape(trading.quote(self.kwargs["code"]).instrument)

    @cached_property
    def day(self) -> date:
        requested = self.request.GET.get("day")
        return parsing.require_known(parsing.parse_day(requested), FIRST_DAY) if requested else self.tape.today

    def get_title(self) -> str:
        return gettext("%(code)s: trades of %(day)s") % {"code": self.kwargs["code"], "day": language.day(self.day)}

    def back(self) -> Link:
        code = self.tape.instrument.code
        return Link(gettext("%(code)s live") % {"code": code}, reverse("live-instrument", args=[code]))

    def facts(self) -> list[Fact]:
        first = self.tape.first_report(self.day)
        return [(column.label, column.html(first)) for column in _CONSTANT] if first else []

    def tables(self) -> list[Table]:
        shown = [self._reading_entries(column) for column in [*_REPORT, *figures.export_only(*_CONSTANT)]]
        empty = gettext("No trade of this day has been published.")
        return [Table(shown, self.tape.entries(self.day), ordering=["-at", "-seq"], empty=empty)]

    def _reading_entries(self, column: Column) -> Column:
        report = self._report
        return replace(column, value=lambda entry: column.value(report(entry)))

    @cached_property
    def _report(self) -> Callable[[Any], feed.Report]:
        # Every column of a row needs the same report, so the last one is kept.
        return lru_cache(maxsize=1)(self.tape.report)

    def context(self) -> dict[str, Any]:
        return {"restriction": _restriction(self.tape)}


class FeedForm(forms.Form):
    market = django_forms.ChoiceField(label=_("Market"), choices=[(code, labels.MARKETS[code]) for code in REGULATED])
    mode = django_forms.ChoiceField(
        label=_("The feed from now on"), choices=feed.Mode.choices, widget=django_forms.RadioSelect
    )
    delay_minutes = forms.ScaledField(
        label=_("Delay"), suffix="min", maximum=MAX_DELAY_MINUTES, required=False, help_text=_("For a delayed feed.")
    )
    expected_until = forms.MomentField(
        label=_("Expected resumption"),
        required=False,
        help_text=_("It is announced. The feed resumes only when you decide so."),
    )
    reason = forms.ReasonField(help_text=_("It is announced to the public."))


class FeedControl(CommandPage):
    roles = roles.BOARD
    title = _("Delay or stop the public feed")
    form_class = FeedForm
    submit = _("Announce")
    lead = _("While the feed is delayed or stopped, the public sees no book. Members' trading is not affected.")

    def back(self) -> Link:
        return Link(pgettext_lazy("public feed", "Live"), reverse("live"))

    def facts(self) -> list[Fact]:
        return [
            (
                labels.MARKETS[decision.market],
                decision.get_mode_display() if decision.mode == feed.Mode.LIVE else labels.feed_headline(decision),
            )
            for decision in feed.in_force()
        ]

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        require_terms(data["market"], data["mode"], data["reason"], data["delay_minutes"])
        decision = FeedDecision(**data | {"delay_minutes": data["delay_minutes"] or 0})
        warning = gettext("This is announced at once. Trades that the new terms release cannot be taken back.")
        return Confirmation(
            warning, [(_("Title"), labels.feed_headline(decision)), (_("Text"), labels.feed_explanation(decision))]
        )

    def perform(self, data: dict[str, Any]) -> Done:
        return Done(labels.feed_headline(decide_feed(by=self.user, **data)))
