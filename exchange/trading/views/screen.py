"""The trading screen."""

from functools import cached_property
from itertools import groupby
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.members.roles import BROKERS
from exchange.rules.calendar import day_of
from exchange.rules.instruments import PMOZE_A
from exchange.rules.units import MILLI, Money, Unit, value_milli
from exchange.sequencer import clock
from exchange.trading import labels, queries
from exchange.trading.hooks import POSITIONS
from exchange.trading.queries import members, records, tape
from exchange.trading.views.market import MarketView, watch_row
from exchange.trading.views.ticket import Ticket
from exchange.web.pages import Page, go_to

MOST_ORDERS = 100
MOST_FILLS = 30


class OpenScreen(Page):
    """Redirects to PMOZE_A or, if the member is admitted only to other markets, to their first instrument."""

    roles = BROKERS

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        markets = members.admitted_markets(self.user.member_code)
        code = PMOZE_A.code
        if markets and PMOZE_A.market not in markets:
            quoted = (quote.instrument for quote in queries.quotes(clock.today()))
            code = next((instrument.code for instrument in quoted if instrument.market in markets), code)
        return go_to(request, reverse("trade", args=[code]))


def _with_labels(order: dict[str, Any]) -> dict[str, Any]:
    return {
        **order,
        "validity": labels.VALIDITIES[order["validity"]],
        "status_label": labels.STATUSES[order["status"]],
        "tone": labels.STATUS_TONES.get(order["status"], ""),
    }


class OwnPanels(Page):
    """The member's live orders, today's fills and its cover."""

    roles = BROKERS
    template_name = "trading/own.html"

    @cached_property
    def market(self) -> MarketView:
        return MarketView(self.kwargs["code"])

    def context(self) -> dict[str, Any]:
        member = self.user.member_code
        instrument = self.market.quote.instrument
        # One more than is shown, to learn whether the list is cut short.
        orders = records.live_order_rows(member, MOST_ORDERS + 1)
        cash = queries.cash_cover(member)
        limit_milli = max(0, cash.limit_grosze * MILLI)
        stocks = {}
        if instrument.rules.checks_holdings:
            stocks = queries.stocks_of(list(members.open_accounts(member)), instrument.code)
        return {
            "instrument": instrument,
            "member": member,
            "orders": [_with_labels(order) for order in orders[:MOST_ORDERS]],
            "more_orders": len(orders) > MOST_ORDERS,
            "fills": records.fill_rows(self.user, day_of(self.market.now), MOST_FILLS),
            "cash": cash,
            "required_grosze": Money.rounded_up(cash.required_milli).grosze,
            "spare_grosze": Money.rounded_down(cash.spare_milli).grosze,
            "used_percent": min(100, max(0, cash.required_milli * 100 // (limit_milli or 1))),
            "stocks": stocks,
            "positions": [
                position for positions_of in POSITIONS.all() for position in positions_of(member, instrument.code)
            ]
            if instrument.rules.futures
            else [],
        }


class Screen(OwnPanels):
    template_name = "trading/screen.html"

    def get_title(self) -> str:
        return " · ".join([self.kwargs["code"], str(_("Trading"))])

    def context(self) -> dict[str, Any]:
        market = self.market
        quotes = queries.quotes(day_of(market.now))
        last = tape.last_prices([market.code, *(quote.instrument.code for quote in quotes)])
        market.last = last[market.code]
        ticket = Ticket()
        ticket.setup(self.request, **self.kwargs)
        ticket.market = market
        return super().context() | {
            "market": market,
            "admitted": market.quote.instrument.market in members.admitted_markets(self.user.member_code),
            "watch_list": [
                (
                    labels.MARKETS[code],
                    [(quote.instrument.code, watch_row(quote, last[quote.instrument.code])) for quote in group],
                )
                for code, group in groupby(quotes, lambda quote: quote.instrument.market)
            ],
            "form": ticket.blank_form(),
            "milli_per_unit": value_milli(Unit(market.unit), 1, 1),
        }
