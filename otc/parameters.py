from django.utils.translation import gettext_lazy as _

from exchange.markets.parameters import Measure, declare

TOTALS_FROM = declare(
    "otc.totals_from",
    _("OTC: members see the day's totals from"),
    Measure.MINUTE_OF_DAY,
    default=14 * 60,
    within=(0, 24 * 60 - 1),
)
CODE_MISSES = declare(
    "otc.code_misses",
    _("OTC: wrong codes that a member may try in a day"),
    Measure.COUNT,
    default=50,
    within=(5, 10_000),
)
