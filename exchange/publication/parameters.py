from django.utils.translation import gettext_lazy as _

from exchange.markets.parameters import Measure, declare
from exchange.rules.units import WHOLE_BP

WINDOW = declare(
    "rtpm.settlement_window", _("Settlement price: observation window"), Measure.MINUTES, default=60, within=(1, 360)
)
TRADES_IN_WINDOW = declare(
    "rtpm.settlement_trades_in_window",
    _("Settlement price: trades averaged in the window"),
    Measure.COUNT,
    default=5,
    within=(1, 100),
)
TRADES_BEFORE_WINDOW = declare(
    "rtpm.settlement_trades_before_window",
    _("Settlement price: trades averaged before the window"),
    Measure.COUNT,
    default=5,
    within=(1, 100),
)
WIDEST_SPREAD = declare(
    "rtpm.settlement_widest_spread",
    _("Settlement price: widest spread of a pair"),
    Measure.BASIS_POINTS,
    default=500,
    within=(1, WHOLE_BP),
)
SHORTEST_LIFE = declare(
    "rtpm.settlement_shortest_life",
    _("Settlement price: shortest life of an order in a pair"),
    Measure.MINUTES,
    default=5,
    within=(1, 360),
)
END_PERIOD = declare(
    "rtpm.settlement_end_period", _("Settlement price: end period"), Measure.MINUTES, default=5, within=(1, 360)
)
