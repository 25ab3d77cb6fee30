"""Positions, margins and deliveries: a member's own, or everybody's for the staff."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from clearing.access import OVERSEERS, READERS
from clearing.futures.models import DeliveredPosition
from clearing.futures.queries import positions
from clearing.futures.views.prices import SeriesChoiceFilter
from clearing.views.lists import MemberFilter
from exchange.markets.reference import Reference
from exchange.rules.margin import Position
from exchange.rules.units import Unit
from exchange.sequencer import clock
from exchange.web import columns
from exchange.web.navigation import Link
from exchange.web.pages import url
from exchange.web.tables import ListPage, Table

MEMBER = columns.code(_("Member"), "member")
MEMBER_OF_ROW = columns.code(_("Member"), "member_id", key="member")
NET = columns.quantity(_("Net position"), "net", unit=Unit.CONTRACT)
GAIN = columns.money(_("Gain or loss"), "gain_grosze")


class PositionFilter(MemberFilter, SeriesChoiceFilter):
    pass


class FuturesList(ListPage):
    """A list among the futures tabs. Its first column is the member, which only the staff are shown."""

    roles = READERS
    live = "member staff"

    def tabs(self) -> Sequence[Link]:
        margins = [] if self.user.member_id else [Link(_("Futures margins"), reverse("futures-margins"))]
        return [
            Link(_("Futures positions"), reverse("futures-positions")),
            *margins,
            Link(_("Margin calls"), reverse("margin-calls")),
            Link(_("Futures deliveries"), reverse("futures-deliveries")),
        ]

    def get_columns(self) -> Sequence[columns.Column]:
        return self.columns[1:] if self.user.member_id else self.columns

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        if isinstance(rows, list):
            return [row for row in rows if getattr(row, name) == value]
        return super().narrow(rows, name, value)


def _direction(position: Position) -> str:
    return "long" if position.net > 0 else "short" if position.net else "flat"


class Positions(FuturesList):
    title = _("Futures positions")
    template_name = "futures/positions.html"
    filter_form = PositionFilter
    lead = _("Marked to the latest settlement price. Gains and losses are paid when the series is delivered.")
    empty = _("There are no futures positions. One opens with a trade on RTPM.")
    columns = [
        MEMBER,
        columns.code(_("Account"), "account"),
        columns.code(
            _("Series"), "instrument", link=lambda position: url("settlement-prices", instrument=position.instrument)
        ),
        columns.badge(
            _("Position"),
            _direction,
            labels={"long": _("Long"), "short": _("Short"), "flat": _("Closed out")},
            tones={"long": "info", "short": "warn"},
        ),
        NET,
        columns.price(_("Settlement price"), "price_grosze", unit=Unit.CONTRACT),
        columns.money(_("Value"), "value_grosze", wide=True),
        GAIN,
    ]

    @cached_property
    def reference(self) -> Reference:
        return Reference()

    @cached_property
    def held(self) -> list[Position]:
        return positions.positions(self.reference, member=self.user.member_id)

    def rows(self) -> list[Position]:
        return self.held

    def context(self) -> dict[str, Any]:
        today = clock.today()
        member = self.user.member_id
        owed = positions.obligations_among(self.reference, today, self.held)
        shown = [
            columns.code(_("Account"), "position.account"),
            columns.code(_("Series"), "position.instrument"),
            columns.instant(_("Delivery"), "delivery_at"),
            columns.quantity(_("To deliver"), "position.rights_to_deliver", unit=Unit.KWH),
            columns.quantity(_("Available PMOZE_A"), "available", unit=Unit.KWH),
            columns.quantity(_("Rights lacking"), "missing", unit=Unit.KWH),
        ]
        return {
            "summary": positions.margin_summaries(self.reference, today, member)[0] if member else None,
            "obligations": Table(shown, owed, _("Coming deliveries"), "due", exportable=False),
            "lacks_rights": any(obligation.missing for obligation in owed),
        }


class Margins(FuturesList):
    roles = OVERSEERS
    title = _("Futures margins")
    filter_form = MemberFilter
    lead = _("The margin that the last clearing run set, and what a run would set now.")
    empty = _("No member has a futures position or a limit below zero.")
    columns = [
        columns.code(
            _("Member"),
            "member",
            link=lambda summary: url("futures-positions", member=summary.member),
        ),
        columns.money(_("Cash"), "cash_grosze"),
        columns.money(_("Margin set"), "margin_grosze"),
        columns.money(_("Limit"), "limit_grosze"),
        columns.money(_("For positions"), "needed.for_positions_grosze", wide=True),
        columns.money(_("For the loss"), "needed.for_loss_grosze", wide=True),
        columns.money(_("Margin needed now"), "needed.total_grosze"),
    ]

    def rows(self) -> list[positions.MarginSummary]:
        return positions.margin_summaries(Reference(), clock.today())


class Deliveries(FuturesList):
    title = _("Futures deliveries")
    filter_form = PositionFilter
    lead = _("Each gain or loss was posted to cash, and each open position became a delivery trade in PMOZE_A.")
    empty = _("Nothing has been delivered yet. A series is delivered on the business day after its expiry.")
    columns = [
        MEMBER_OF_ROW,
        columns.instant(_("Delivery"), "at"),
        columns.code(_("Series"), "instrument_id", key="instrument"),
        columns.code(_("Account"), "account_id", key="account"),
        NET,
        columns.price(_("Final settlement price"), "price_grosze", unit=Unit.CONTRACT),
        GAIN,
    ]

    def rows(self) -> QuerySet[DeliveredPosition]:
        return positions.delivered(self.user.member_id)
