"""The supervisor's opening page."""

from collections.abc import Sequence
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.rules.calendar import DAY
from exchange.sequencer import clock
from exchange.supervision.queries import flags, overview
from exchange.supervision.views import flags as flag_pages
from exchange.supervision.views.journal import OrderRecords
from exchange.trading import labels
from exchange.web import columns
from exchange.web.pages import Action, url
from exchange.web.tables import DetailPage, Table

_NEWEST_FLAGS = 10
_RECENT = DAY * 30
_UNIT = "quote.instrument.unit"


def _trades_url(row: overview.Activity) -> str:
    return url("all-trades", instrument=row.quote.instrument.code)


_ACTIVITY = [
    columns.code(_("Instrument"), "quote.instrument.code", link=_trades_url),
    columns.code(_("Market"), "quote.instrument.market", wide=True),
    columns.badge(
        _("Phase"),
        lambda row: "suspended" if row.quote.suspended else row.quote.phase,
        labels=labels.PHASES | {"suspended": _("Trading suspended")},
        tones=labels.PHASE_TONES | {"suspended": "bad"},
    ),
    columns.price(_("Last price"), "quote.last_price_grosze", unit=_UNIT, wide=True),
    columns.number(_("Trades"), "trades"),
    columns.quantity(_("Volume"), "volume", unit=_UNIT, wide=True),
    columns.money(_("Value"), "value_grosze"),
]
_SUSPENSIONS = [
    columns.code(_("Scope"), lambda row: row.instrument_id or row.market),
    columns.instant(_("From"), "started_at"),
    columns.instant(_("To"), "until"),
    columns.text(_("Reason"), "reason"),
]


class Overview(DetailPage):
    roles = roles.OVERSIGHT
    title = _("Market oversight")
    live = "staff"
    template_name = "supervision/overview.html"

    def actions(self) -> Sequence[Action]:
        return [
            Action(_("Search the journal"), reverse("journal")),
            Action(OrderRecords.title, reverse("order-records")),
        ]

    def context(self) -> dict[str, Any]:
        user = self.user
        since = clock.today() - _RECENT + DAY
        asked, consented = (url("cancellations", status=status) for status in ("asked", "consented"))
        missed = url("maker-compliance", verdict="missed", since=since)
        tiles = [
            (_("Flags to review"), overview.open_flags(user), url("flags", status="open"), "warn"),
            (_("Cancellations awaiting an answer"), overview.requests_unanswered(user), asked, "info"),
            (_("Cancellations to decide"), overview.requests_to_decide(user), consented, "warn"),
            (_("Market makers' misses in 30 days"), overview.misses(since), missed, "bad"),
        ]
        return {"tiles": tiles}

    def tables(self) -> Sequence[Table]:
        newest = flags.newest_open_flags(_NEWEST_FLAGS)
        tables = [
            Table(_SUSPENSIONS, Reference().suspensions, _("Suspensions in force"), "suspensions", exportable=False),
            Table(flag_pages.COLUMNS, newest, _("Flags to review"), "flags", exportable=False),
            Table(_ACTIVITY, overview.activity(clock.today()), _("Today's trading"), "today", exportable=False),
        ]
        return [table for table in tables if table.rows]
