"""Display text that several of membership's pages and forms share."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from exchange.rules.markets import RIF, RPM, RTPM

MARKET_NAMES = {
    RPM: _("RPM: property rights"),
    RIF: _("RIF: emission allowances"),
    RTPM: _("RTPM: futures on property rights"),
}
ADMISSION_STATES = {
    "none": pgettext_lazy("admission", "Not admitted"),
    "applied": pgettext_lazy("admission", "Requested"),
    "admitted": pgettext_lazy("admission", "Admitted"),
}
ADMISSION_TONES = {"applied": "warn", "admitted": "good"}
