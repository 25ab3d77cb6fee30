"""The trading screen."""

from datetime import date
from functools import cached_property
from itertools import groupby
from typing import Any

from django.db.models import F
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.members.models import Account, Admission, User
from exchange.members.roles import BROKERS
from exchange.rules.calendar import day_of
from exchange.rules.instruments import PMOZE_A
from exchange.rules.margin import Position
from exchange.rules.orders import LIVE
from exchange.rules.units import MILLI, Money, Unit, value_milli
from exchange.sequencer import clock
from exchange.trading import labels, queries
from exchange.trading.hooks import POSITIONS
from exchange.trading.queries import tape
from exchange.trading.views.market import MarketView, watch_row
from exchange.trading.views.ticket import Ticket
from exchange.web.pages import Page, go_to

MOST_ORDERS = 100
MOST_FILLS = 30
_UNIT = F("instrument__unit")


class OpenScreen(Page):
    """Goes to the busiest instrument of a market to which the firm is admitted."""

    roles = BROKERS

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        markets = set(Admission.objects.filter(member=self.user.member_code).values_list("market", flat=True))
        code = PMOZE_A.code
        if markets and PMOZE_A.market not in markets:
            quoted = (quote.instrument for quote in queries.quotes(clock.today()))
            code = next((instrument.code for instrument in quoted if instrument.market in markets), code)
        return go_to(request, reverse("trade", args=[code]))


def _live_orders(member: str) -> list[dict[str, Any]]:
    """The newest, with one more than is shown. Here and below as plain values, which a template reads fastest."""
    shown = "id", "instrument_id", "account_id", "side", "price_grosze", "validity", "status", "close_out"
    live = queries.orders_of(member).filter(status__in=LIVE).order_by("-id")
    return [
        {
            **order,
            "validity": labels.VALIDITIES[order["validity"]],
            "standing": labels.STATUSES[order["status"]],
            "tone": labels.STATUS_TONES.get(order["status"], ""),
        }
        for order in live.values(*shown, unit=_UNIT, remaining=F("quantity") - F("filled"))[: MOST_ORDERS + 1]
    ]


def _fills(user: User, day: date) -> list[dict[str, Any]]:
    shown = "id", "at", "instrument_id", "quantity", "price_grosze", "status", "buyer_id", "seller_id"
    trades = queries.trades_seen_by(user).filter(day=day).order_by("-id")
    return [
        {**trade, "side": side}
        for trade in trades.values(*shown, unit=_UNIT)[:MOST_FILLS]
        for side, party in (("buy", trade["buyer_id"]), ("sell", trade["seller_id"]))
        if party == user.member_id
    ]


def _positions(member: str, series: str) -> list[Position]:
    """The clearing house keeps them, and trading does not import it."""
    return POSITIONS.get()(member, series)


class OwnPanels(Page):
    """The member's live orders, today's fills and its cover."""

    roles = BROKERS
    template_name = "trading/own.html"

    @cached_property
    def market(self) -> MarketView:
        return MarketView(self.kwargs["code"])

    def context(self) -> dict[str, Any]:
        member, instrument = self.user.member_code, self.market.quote.instrument
        orders = _live_orders(member)
        cash = queries.cash_cover(member)
        limit_milli = max(0, cash.limit_grosze * MILLI)
        accounts = Account.objects.filter(member=member, active=True).order_by("code").values_list("code", flat=True)
        return {
            "instrument": instrument,
            "member": member,
            "orders": orders[:MOST_ORDERS],
            "more_orders": len(orders) > MOST_ORDERS,
            "fills": _fills(self.user, day_of(self.market.now)),
            "cash": cash,
            "required_grosze": Money.rounded_up(cash.required_milli).grosze,
            "spare_grosze": Money.rounded_down(cash.spare_milli).grosze,
            "used_percent": min(100, max(0, cash.required_milli * 100 // (limit_milli or 1))),
            "stocks": queries.stocks_of(list(accounts), instrument.code) if instrument.rules.checks_holdings else {},
            "positions": _positions(member, instrument.code) if instrument.rules.futures else [],
        }


class Screen(OwnPanels):
    template_name = "trading/screen.html"

    def get_title(self) -> str:
        return f"{self.kwargs['code']} · {_('Trading')}"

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
            "admitted": Admission.objects.filter(
                member=self.user.member_code, market=market.quote.instrument.market
            ).exists(),
            "watch_list": [
                (
                    labels.MARKETS[code],
                    [(one.instrument.code, watch_row(one, last[one.instrument.code])) for one in group],
                )
                for code, group in groupby(quotes, lambda quote: quote.instrument.market)
            ],
            "form": ticket.blank_form(),
            "milli_per_unit": value_milli(Unit(market.unit), 1, 1),
        }
