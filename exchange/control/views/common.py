"""What several of the control room's pages share."""

from collections.abc import Iterable
from typing import Any

from django import forms as django_forms
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from exchange.control.models import Request
from exchange.members.models import MARKET_CHOICES
from exchange.rules.markets import MARKETS
from exchange.sequencer import clock
from exchange.trading.labels import PHASE_TONES, PHASES
from exchange.trading.queries import Quote, quotes
from exchange.web import columns, forms
from exchange.web.navigation import user_of
from exchange.web.pages import Action, Page, url

REQUEST_STATUS = columns.badge(
    _("Status"), "status", labels=dict(Request.Status.choices), tones={"waiting": "warn", "granted": "good"}
)
INSTRUMENT = columns.code(
    _("Instrument"), "instrument.code", link=lambda quote: url("control-instrument", quote.instrument.code)
)
STATE = columns.badge(
    _("Phase"),
    lambda quote: "suspended" if quote.suspended else quote.phase,
    labels={**PHASES, "suspended": pgettext_lazy("phase", "Suspended")},
    tones={**PHASE_TONES, "suspended": "bad"},
)


def permitted(page: Page, *offers: tuple[Iterable[str], Action]) -> list[Action]:
    """The actions that are meant for the visitor's role."""
    user = user_of(page.request)
    return [action for roles, action in offers if user and user.role in roles]


def scope_choices() -> list[tuple[str, str]]:
    """Each market, followed by its instruments."""
    quoted: list[Quote] = quotes(clock.today())
    choices = []
    for market in MARKETS:
        choices.append((market, gettext("%(market)s, the whole market") % {"market": market}))
        choices += [(quote.instrument.code,) * 2 for quote in quoted if quote.instrument.market == market]
    return choices


def with_scope(data: dict[str, Any]) -> dict[str, Any]:
    """A form's values, with `scope` replaced by the `market` or `instrument` argument that operations take."""
    rest = {name: value for name, value in data.items() if name != "scope"}
    return rest | {"market" if data["scope"] in MARKETS else "instrument": data["scope"] or None}


class NoteForm(forms.Form):
    reason = forms.ReasonField(required=False)


class PublicReasonField(forms.ReasonField):
    def __init__(self) -> None:
        super().__init__(help_text=_("It is published."))


class PublicReasonForm(forms.Form):
    reason = PublicReasonField()


class RequestFilter(forms.FilterForm):
    status = django_forms.ChoiceField(label=_("Status"), choices=Request.Status.choices)
    market = django_forms.ChoiceField(label=_("Market"), choices=MARKET_CHOICES)


class TimeField(django_forms.TimeField):
    def __init__(self, **options: Any) -> None:
        widget = django_forms.TimeInput({"type": "time"}, format="%H:%M")
        super().__init__(input_formats=["%H:%M"], widget=widget, **options)
