from django.utils.translation import gettext_lazy as _

from exchange.markets.parameters import Measure, declare

CLEARING_TIME = declare(
    "clearing.time",
    _("Time of the clearing run"),
    Measure.MINUTE_OF_DAY,
    default=15 * 60,
    within=(14 * 60 + 30, 18 * 60),
)
