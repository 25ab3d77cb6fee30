"""A broker's defaults for the regulatory fields."""

from exchange.members import roles
from exchange.supervision.operations import defaults
from exchange.trading.models.regulatory_fields import REGULATORY_FIELD_LENGTH
from exchange.trading.queries import regulatory_fields
from exchange.web.api import ApiRequest, endpoint, fields


def _regulatory_field(help_text: str = "") -> fields.TextField:
    return fields.TextField(max_length=REGULATORY_FIELD_LENGTH, required=False, allow_blank=True, help_text=help_text)


class OrderDefaultsSerializer(fields.Serializer):
    client = _regulatory_field("If empty, the order's account.")
    non_executing_broker = _regulatory_field()
    investment_decision = _regulatory_field("The person or algorithm that decides. If empty, the broker.")
    execution = _regulatory_field("The person or algorithm that executes. If empty, the broker.")
    hedging_code = _regulatory_field("It marks only orders on the account for which it was granted.")


@endpoint("GET", "order-defaults", roles=roles.BROKERS, reply=OrderDefaultsSerializer, tag="orders")
def get_order_defaults(request: ApiRequest) -> dict[str, str]:
    """The regulatory fields that this broker's RIF and RTPM orders carry unless they say otherwise."""
    return regulatory_fields.defaults_of(request.user)


@endpoint(
    "PUT",
    "order-defaults",
    roles=roles.BROKERS,
    takes=OrderDefaultsSerializer,
    reply=OrderDefaultsSerializer,
    tag="orders",
)
def save_order_defaults(request: ApiRequest) -> dict[str, str]:
    """Replace this broker's defaults. A field that is left out is cleared."""
    return defaults.save_order_defaults(by=request.user, **request.data)
