from django.utils.translation import gettext_lazy as _

from exchange.markets.parameters import Measure, declare

SHORTEST_BALANCING = declare(
    "rtpm.shortest_balancing", _("RTPM: shortest balancing"), Measure.MINUTES, default=2, within=(1, 60)
)
