from django.utils.translation import gettext_lazy as _

from exchange.markets.parameters import Measure, declare
from exchange.rules.units import WHOLE_BP

MARGIN_RATE = declare(
    "rtpm.margin_rate",
    _("RTPM: margin, as a share of a position's value"),
    Measure.BASIS_POINTS,
    default=1000,
    within=(0, WHOLE_BP),
)
CALL_DEADLINE = declare(
    "clearing.margin_call_deadline",
    _("Deadline of a margin call, on the next business day"),
    Measure.MINUTE_OF_DAY,
    default=12 * 60,
    within=(6 * 60, 18 * 60),
)
WARNING_DAYS = declare(
    "rtpm.delivery_warning_days",
    _("RTPM: days before expiry from which shorts without the rights are warned"),
    Measure.COUNT,
    default=14,
    within=(0, 60),
)
