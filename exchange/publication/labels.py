"""The public site's words for codes, and for the board's decisions on the feed."""

from django.utils.translation import pgettext_lazy

from exchange.publication.models import FeedDecision, Segment
from exchange.publication.queries.schedule import Change
from exchange.rules.calendar import Phase
from exchange.rules.markets import OTC, RIF, RPM, RTPM
from exchange.rules.refusal import Phrase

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
    """The instrument's everyday name, for readers who do not know its code."""
    return str(_GOODS.get(code) or next((name for start, name in _GOODS.items() if code.startswith(start)), code))


def feed_headline(decision: FeedDecision) -> Phrase:
    market, minutes = decision.market, decision.delay_minutes
    if decision.mode == FeedDecision.Mode.DELAYED:
        return Phrase("%(market)s: the public feed is delayed by %(minutes)s min", market=market, minutes=minutes)
    if decision.mode == FeedDecision.Mode.STOPPED:
        return Phrase("%(market)s: the public feed is stopped", market=market)
    return Phrase("%(market)s: the public feed is live again", market=market)


def feed_explanation(decision: FeedDecision) -> Phrase:
    if decision.expected_until:
        figures = {"until": decision.expected_until, "reason": decision.reason}
        return Phrase("The live feed is expected to resume at %(until)s. The board's reason: %(reason)s", **figures)
    return Phrase("The board's reason: %(reason)s", reason=decision.reason)
