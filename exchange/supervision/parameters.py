from django.utils.translation import gettext_lazy as _

from exchange.markets.parameters import Measure, declare
from exchange.rules.units import WHOLE_BP

CANCELLATION_FEE = declare(
    "supervision.cancellation_fee",
    _("Fee for a request to cancel erroneous trades"),
    Measure.GROSZE,
    default=0,
    within=(0, 100_000_000),
)
OTC_DEVIATION = declare(
    "supervision.otc_deviation",
    _("Surveillance: widest unflagged gap between an OTC price and the index"),
    Measure.BASIS_POINTS,
    default=2000,
    within=(1, WHOLE_BP),
)
