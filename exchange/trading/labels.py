"""Trading's codes in words, and the tones of their badges."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from exchange.rules.calendar import Phase
from exchange.rules.events import TradeKind
from exchange.rules.markets import RIF, RPM, RTPM
from exchange.rules.orders import VALIDITY_NAMES, Direction, Side, Status, Watch

Labels = dict[str, StrOrPromise]

MARKETS: Labels = {RPM: _("Property rights"), RIF: _("Emission allowances"), RTPM: _("Futures")}
PHASES: Labels = {
    Phase.CLOSED: pgettext_lazy("phase", "Closed"),
    Phase.PRE_AUCTION: pgettext_lazy("phase", "Before the auction"),
    Phase.AUCTION: pgettext_lazy("phase", "Auction"),
    Phase.CONTINUOUS: pgettext_lazy("phase", "Continuous trading"),
    Phase.BALANCING: pgettext_lazy("phase", "Balancing"),
}
PHASE_TONES: dict[str, str] = {
    Phase.PRE_AUCTION: "info",
    Phase.AUCTION: "warn",
    Phase.CONTINUOUS: "good",
    Phase.BALANCING: "warn",
}
SIDES: Labels = {Side.BUY: pgettext_lazy("side", "Buy"), Side.SELL: pgettext_lazy("side", "Sell")}
VALIDITIES: Labels = {validity: _(name.template) for validity, name in VALIDITY_NAMES.items()}
STATUSES: Labels = {
    Status.OPEN: pgettext_lazy("order", "Open"),
    Status.LOCAL: pgettext_lazy("order", "Local"),
    Status.WAITING: pgettext_lazy("order", "Waiting"),
    Status.FILLED: pgettext_lazy("order", "Filled"),
    Status.CANCELLED: pgettext_lazy("order", "Cancelled"),
    Status.EXPIRED: pgettext_lazy("order", "Expired"),
    Status.REMOVED: pgettext_lazy("order", "Removed"),
}
STATUS_TONES: dict[str, str] = {
    Status.OPEN: "info",
    Status.WAITING: "warn",
    Status.FILLED: "good",
    Status.REMOVED: "bad",
}
WATCHES: Labels = {Watch.LAST: _("a trade"), Watch.BID: _("a bid"), Watch.ASK: _("an offer")}
DIRECTIONS: Labels = {Direction.AT_OR_ABOVE: _("at or above"), Direction.AT_OR_BELOW: _("at or below")}
TRADE_KINDS: Labels = {
    TradeKind.AUCTION: pgettext_lazy("trade", "Auction"),
    TradeKind.CONTINUOUS: pgettext_lazy("trade", "Continuous"),
    TradeKind.BALANCING: pgettext_lazy("trade", "Balancing"),
    TradeKind.OTC_CLEARED: pgettext_lazy("trade", "OTC, cleared"),
    TradeKind.OTC_UNCLEARED: pgettext_lazy("trade", "OTC, uncleared"),
    TradeKind.DELIVERY: pgettext_lazy("trade", "Delivery"),
}
TRADE_STATUSES: Labels = {
    "concluded": pgettext_lazy("trade", "Concluded"),
    "settled": pgettext_lazy("trade", "Settled"),
    "suspended": pgettext_lazy("trade", "Suspended"),
    "cancelled": pgettext_lazy("trade", "Cancelled"),
}
TRADE_TONES = {"concluded": "info", "settled": "good", "suspended": "warn", "cancelled": "bad"}
REGULATORY_FIELDS: Labels = {
    "client": _("Client"),
    "non_executing_broker": _("Non-executing broker"),
    "investment_decision": _("Investment decided by"),
    "execution": _("Executed by"),
    "hedging_code": _("Hedging code"),
}
# Why an order was refused, removed, cancelled or made local.
REASONS: Labels = {
    "balancing": _("The series went into balancing."),
    "close_out_withdrawn": _("The exchange withdrew the close-out order."),
    "halted": _("The market was halted."),
    "insufficient_collateral": _("There was not enough collateral."),
    "insufficient_rights": _("There were not enough rights or allowances."),
    "invalid": _("The terms were not valid."),
    "kill_switch": _("The kill switch was pulled."),
    "margin_call_met": _("The margin call was met."),
    "market_closed": _("The market took no orders."),
    "no_reference_price": _("There was no reference price."),
    "not_admitted": _("The member was not admitted to the market."),
    "not_allowed": _("This is not allowed for such an order."),
    "not_quoted": _("The instrument was not quoted."),
    "outside_band": _("The price was outside the static band."),
    "removed_on_request": _("The member had asked for it."),
    "self_trade": _("It would have traded with the member's own order."),
    "suspended": _("Trading was suspended."),
    "throttled": _("The member had sent too many orders in one second."),
    "too_large": _("It was above the largest order size."),
    "unfilled": _("The rest could not be filled at once."),
    "validity_not_allowed": _("The phase did not allow its validity."),
    "wrong_state": _("The order's state did not allow it."),
}


def reason(code: str) -> str:
    """Any other code is one of the exchange's own decisions."""
    return str(REASONS.get(code, _("The exchange decided so."))) if code else ""
