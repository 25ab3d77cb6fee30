"""A broker's defaults for the regulatory fields."""

from exchange.members import roles
from exchange.supervision.operations import defaults
from exchange.trading import particulars
from exchange.trading.models.particulars import PARTICULAR_LENGTH
from exchange.web.api import Call, endpoint, fields


def _particular(help_text: str = "") -> fields.TextField:
    return fields.TextField(max_length=PARTICULAR_LENGTH, required=False, allow_blank=True, help_text=help_text)


class OrderDefaults(fields.Shape):
    client = _particular("If empty, the order's account.")
    non_executing_broker = _particular()
    investment_decision = _particular("The person or algorithm that decides. If empty, the broker.")
    execution = _particular("The person or algorithm that executes. If empty, the broker.")
    hedging_code = _particular("It marks only orders on the account for which it was granted.")


@endpoint("GET", "order-defaults", roles=roles.BROKERS, reply=OrderDefaults, tag="orders")
def get_order_defaults(call: Call) -> dict[str, str]:
    """The regulatory fields that this broker's RIF and RTPM orders carry unless they say otherwise."""
    return particulars.defaults_of(call.user)


@endpoint("PUT", "order-defaults", roles=roles.BROKERS, takes=OrderDefaults, reply=OrderDefaults, tag="orders")
def save_order_defaults(call: Call) -> dict[str, str]:
    """Replace this broker's defaults. A field that is left out is cleared."""
    return defaults.save_order_defaults(by=call.user, **call.data)
