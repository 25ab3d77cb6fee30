"""A broker's page for today, the lists of deals and totals, and one deal's page."""

from datetime import datetime
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.forms import ChoiceField
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.members.language import translate
from exchange.publication.models import Result
from exchange.rules.calendar import WARSAW
from exchange.rules.markets import OTC
from exchange.rules.refusal import Phrase
from exchange.sequencer import clock
from exchange.supervision.labels import DROP_REASONS
from exchange.web import columns, forms
from exchange.web.columns import Column
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, is_live_refresh
from exchange.web.tables import DetailPage, ListPage, Table
from otc import documents, labels, queries, rules
from otc.access import DEAL_READERS
from otc.models import Deal
from otc.views import common
from otc.views.common import OfDeal, Offer, Tabbed


def _propose_action(member: str | None) -> list[Action]:
    return [Action(_("Propose a deal"), reverse("otc-propose"), tone="primary")] if member else []


def _offers_context(request: HttpRequest, member: str, deals: QuerySet[Deal], reference: Reference) -> dict[str, Any]:
    offers = [Offer(deal, member, reference) for deal in deals]
    return {
        "offers": offers,
        "accounts": common.account_choices(member) if offers else [],
        "refresh": is_live_refresh(request),
    }


class Today(Tabbed, DetailPage):
    roles = roles.BROKERS
    template_name = "otc/today.html"

    def actions(self) -> list[Action]:
        return _propose_action(self.user.member_id)

    def context(self) -> dict[str, Any]:
        member = self.user.member_code
        reference = Reference()
        now = clock.now()
        hours = reference.calendar.next_session(OTC, now)
        return _offers_context(self.request, member, queries.offers_to(member), reference) | {
            "hours": hours,
            "is_open": now in hours,
            "refresh_at": hours.closes if now in hours else hours.opens,
            "uncovered": [(deal_id, refusal.phrase) for deal_id, refusal in queries.uncovered(member).items()],
        }

    def tables(self) -> list[Table]:
        member = self.user.member_code
        todays = queries.deals_on(member, clock.today())
        return [
            Table(common.deal_columns(member), todays, title=_("Today's deals"), empty=_("You have no deals today."))
        ]


class DayFilter(forms.FilterForm):
    instrument = ChoiceField(label=_("Instrument"))
    since = forms.DayField(label=_("From"))
    until = forms.DayField(label=_("To"))

    def prepare(self) -> None:
        self.offer("instrument", forms.code_choices(instrument.code for instrument in queries.rights_instruments()))


class DealFilter(DayFilter):
    status = ChoiceField(label=_("Status"), choices=Deal.Status.choices)


_DAYS = {"since": "day__gte", "until": "day__lte"}


class Deals(Tabbed, ListPage):
    roles = DEAL_READERS
    filter_form = DealFilter
    lookups = _DAYS
    empty = _("No OTC deal has been proposed yet.")

    def rows(self) -> QuerySet[Deal]:
        return queries.deals_of(self.user.member_id)

    def get_columns(self) -> list[Column]:
        return common.deal_columns(self.user.member_id)

    def actions(self) -> list[Action]:
        return _propose_action(self.user.member_id)


class Totals(Tabbed, ListPage):
    roles = roles.SIGNED_IN
    filter_form = DayFilter
    lookups = _DAYS
    ordering = ("-day", "pk")
    live = "instruments"
    empty = _("There are no totals yet.")
    columns = [
        columns.day(_("Day"), "day"),
        columns.code(_("Instrument"), "instrument_id", key="instrument"),
        columns.price(_("Index"), "index_grosze", unit="instrument.unit"),
        columns.price(_("Lowest price"), "min_price_grosze", wide=True),
        columns.price(_("Highest price"), "max_price_grosze", wide=True),
        columns.quantity(_("Volume"), "volume", unit="instrument.unit"),
        columns.money(_("Value"), "value_grosze", wide=True),
        columns.number("TPR", "cleared_trades", wide=True),
        columns.number("TPNR", "uncleared_trades", wide=True),
        columns.yes_no(_("Already public"), lambda result: result.published_at is not None, wide=True),
    ]

    @cached_property
    def now(self) -> datetime:
        return clock.now()

    @cached_property
    def shown_from(self) -> datetime:
        return queries.totals_from(Reference(), self.now)

    def get_lead(self) -> str:
        lead = Phrase(
            "Members see a day's totals from %(time)s, and the public after the next RPM session. "
            "Instruments without deals are left out.",
            time=f"{self.shown_from.astimezone(WARSAW):%H:%M}",
        )
        return translate(lead)

    def context(self) -> dict[str, Any]:
        return super().context() | {"refresh_at": self.shown_from if self.now < self.shown_from else None}

    def rows(self) -> QuerySet[Result]:
        return queries.totals_with_trades(self.now)


class DealPage(OfDeal, DetailPage):
    roles = DEAL_READERS
    template_name = "otc/deal.html"
    live = "member staff"

    def get_title(self) -> str:
        return self.deal_title()

    def back(self) -> Link:
        return Link(Tabbed.title, reverse("otc" if self.user.member_id else "otc-deals"))

    def actions(self) -> list[Action]:
        deal = self.deal
        member = self.user.member_id
        offered = []
        if member == deal.proposer and deal.status == Deal.Status.PROPOSED:
            offered = [*([] if deal.extra_id else [(_("Change the terms"), "change")]), (_("Withdraw"), "withdraw")]
        elif member and deal.status == Deal.Status.CONFIRMED and not (deal.binding or deal.withdrawal_asked_by_id):
            offered = [(_("Withdraw") if deal.cleared else _("Ask to withdraw"), "withdraw")]
        elif member and deal.status == Deal.Status.ACCEPTED:
            offered = [(_("Download the confirmation"), "confirmation")]
        return [Action(label, reverse(f"otc-{name}", args=[deal.id])) for label, name in offered]

    def facts(self) -> list[Fact]:
        deal = self.deal
        member = self.user.member_id
        return [
            (_("Buyer"), labels.party(deal, deal.buyer_id, seen_by=member)),
            (_("Seller"), labels.party(deal, deal.seller_id, seen_by=member)),
            *common.term_facts(deal),
            (_("Kind of deal"), labels.kind(deal)),
            (_("Your account"), member and deal.account_of(member)),
            (_("Trade"), deal.trade_id),
        ]

    def _state(self, reference: Reference) -> Phrase:
        deal = self.deal
        deadline = rules.deadline_of(reference.calendar, deal)
        match deal.status:
            case Deal.Status.PROPOSED:
                return Phrase("It is dropped unless the counterparty confirms before %(deadline)s.", deadline=deadline)
            case Deal.Status.CONFIRMED if deal.withdrawal_asked_by_id:
                return Phrase(
                    "One party asks to withdraw. It stands unless the other agrees before %(deadline)s.",
                    deadline=deadline,
                )
            case Deal.Status.CONFIRMED:
                return Phrase("It becomes a trade on %(deadline)s, if both sides are covered.", deadline=deadline)
            case Deal.Status.ACCEPTED:
                return Phrase("It is now trade %(trade)s. The rights move in clearing.", trade=deal.trade_id)
        return DROP_REASONS.get(deal.reason) or Phrase("This deal will not be made.")

    def _events(self) -> list[dict[str, Any]]:
        member = self.user.member_id
        events = []
        for event in queries.history_of(self.deal):
            who: object = _("The exchange")
            if event.by and member in (None, event.by.member_id):
                who = event.by.name
            elif event.by:
                who = _("Counterparty")
            events.append({"event": event, "who": who})
        return events

    def context(self) -> dict[str, Any]:
        deal = self.deal
        member = self.user.member_id
        reference = Reference()
        context = {"deal": deal, "state": self._state(reference), "events": self._events()}
        context["tone"] = common.TONES.get(deal.status, "")
        if member and deal.is_open:
            failing = queries.uncovered(member).get(deal.id)
            context["uncovered"] = [(deal.id, failing.phrase)] if failing else []
            context |= _offers_context(self.request, member, queries.offers_to(member, deal_id=deal.id), reference)
        return context


class ConfirmationDocument(OfDeal):
    roles = roles.BROKERS

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return documents.confirmation(self.deal, self.user.member_code)
