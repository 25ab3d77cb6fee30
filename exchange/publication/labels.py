"""The public site's words for codes."""

from django.utils.translation import pgettext_lazy

from exchange.publication.models import Segment
from exchange.publication.queries.schedule import Change
from exchange.rules.calendar import Phase
from exchange.rules.markets import OTC, RIF, RPM, RTPM

MARKETS = {
    RPM: pgettext_lazy("public site", "Property rights (RPM)"),
    OTC: pgettext_lazy("public site", "OTC deals (RPM)"),
    RIF: pgettext_lazy("public site", "Emission allowances (RIF)"),
    RTPM: pgettext_lazy("public site", "Futures (RTPM)"),
}
SEGMENTS = {
    Segment.SESSION: pgettext_lazy("public site", "Session"),
    Segment.OTC: pgettext_lazy("public site", "OTC deals"),
}
PHASES = {
    Phase.CLOSED: pgettext_lazy("public site", "Closed"),
    Phase.PRE_AUCTION: pgettext_lazy("public site", "Taking orders"),
    Phase.AUCTION: pgettext_lazy("public site", "Single-price auction"),
    Phase.CONTINUOUS: pgettext_lazy("public site", "Continuous trading"),
    Phase.BALANCING: pgettext_lazy("public site", "Balancing"),
}
CHANGES = {
    Change.ADDED: pgettext_lazy("public site", "Added"),
    Change.HOURS: pgettext_lazy("public site", "Hours changed"),
    Change.CALLED_OFF: pgettext_lazy("public site", "Called off"),
}
_GOODS = {
    "PMOZE": pgettext_lazy("public site", "Green certificates, before March 2009"),
    "PMOZE_A": pgettext_lazy("public site", "Green certificates"),
    "PMOZE-BIO": pgettext_lazy("public site", "Blue certificates (biogas)"),
    "PMEF": pgettext_lazy("public site", "White certificates"),
    "EUA": pgettext_lazy("public site", "CO₂ emission allowances"),
    "F-OZE": pgettext_lazy("public site", "Futures on green certificates"),
}


def goods(code: str) -> str:
    """What an instrument is called outside the trade."""
    return str(_GOODS.get(code) or next((name for start, name in _GOODS.items() if code.startswith(start)), code))
