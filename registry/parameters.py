from django.utils.translation import gettext_lazy as _

from exchange.markets.parameters import Measure, declare

FIRST_WARNING_DAYS = declare(
    "register.first_warning_days",
    _("Register: days before an instrument's last day on which its holders are first warned"),
    Measure.COUNT,
    default=30,
    within=(1, 180),
)
LAST_WARNING_DAYS = declare(
    "register.last_warning_days",
    _("Register: days before an instrument's last day on which its holders are warned again"),
    Measure.COUNT,
    default=7,
    within=(1, 180),
)
