"""Requests for an extra deal."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.forms import ChoiceField
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.members.language import translate
from exchange.rules.calendar import DAY, day_of, is_business_day
from exchange.rules.markets import OTC
from exchange.rules.refusal import Phrase
from exchange.rules.units import Quantity
from exchange.sequencer import clock
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page, url
from exchange.web.tables import DetailPage, ListPage, Table
from otc import queries, rules
from otc.access import DEAL_READERS, EXTRA_DEAL_READERS
from otc.models import ExtraDeal
from otc.operations import extra as operations
from otc.views import common
from otc.views.commands import AccountForm, code_field

Status = ExtraDeal.Status
_TONES = {"requested": "warn", "agreed": "warn", "allowed": "info", "used": "good", "declined": "bad"}
_LEAD = _(
    "A seller with a shortfall may ask for one cleared deal outside the OTC days. "
    "The clearing house agrees first, and then the board decides."
)


def _url(extra: ExtraDeal) -> str:
    return url("otc-extra-deal", extra.id)


class ExtraFilter(forms.FilterForm):
    status = ChoiceField(label=_("Status"), choices=Status.choices)


class ExtraDeals(common.Tabbed, ListPage):
    roles = EXTRA_DEAL_READERS
    lead = _LEAD
    filter_form = ExtraFilter
    empty = _("No extra deal has been asked for.")
    columns = [
        columns.code(_("No."), "id", link=_url),
        columns.day(_("Day"), "day"),
        columns.code(_("Account"), "account_id", key="account", wide=True),
        *common.TERM_COLUMNS,
        columns.badge(_("Status"), "status", labels=dict(Status.choices), tones=_TONES, link=_url),
    ]

    def rows(self) -> QuerySet[ExtraDeal]:
        return queries.extra_deals_seen_by(self.user)

    def actions(self) -> list[Action]:
        return [Action(RequestExtra.title, reverse("otc-extra-request"))] if self.user.member_id else []


class RequestForm(AccountForm):
    account = ChoiceField(label=_("Account"))
    instrument = ChoiceField(label=_("Instrument"), initial="PMOZE_A")
    quantity = forms.QuantityField(label=_("Quantity"), follows="instrument", units=common.quoted_units)
    price_grosze = forms.PriceField(label=_("Price"), help_text=_("Per MWh, or per toe in efficiency rights."))
    seller = code_field(_("Seller of the missing rights"), _("Its OTC code."))
    day = forms.DayField(label=_("Day of the deal"), help_text=_("A business day that is no OTC day."))


class RequestExtra(CommandPage):
    roles = roles.BROKERS
    title = _("Ask for an extra deal")
    submit = _("Send the request")
    lead = _LEAD
    form_class = RequestForm

    def back(self) -> Link:
        return Link(_("Extra deals"), reverse("otc-extra-deals"))

    def initial(self) -> dict[str, Any]:
        calendar = Reference().calendar
        now = clock.now()
        day = day_of(now)
        while calendar.session(OTC, day) or not is_business_day(day) or rules.extra_hours(calendar, day).closes <= now:
            day += DAY
        return {"day": day}

    def blank_form(self) -> forms.Form:
        form = super().blank_form()
        # A link's query gives the quantity as a number of rights. As an int, the field shows it in MWh or toe.
        quantity = str(form.initial.get("quantity", ""))
        if quantity.isdecimal() and len(quantity) < 14:
            form.initial["quantity"] = int(quantity)
        return form

    def perform(self, data: dict[str, Any]) -> Done:
        extra = operations.request_extra_deal(by=self.user, **data)
        return Done(_("The request has been sent to the clearing house."), _url(extra))


class OfRequest(Page):
    @cached_property
    def extra(self) -> ExtraDeal:
        return queries.extra_deal_seen_by(self.user, self.kwargs["id"])

    def request_title(self) -> str:
        return translate(Phrase("Request %(id)s for an extra deal", id=self.extra.id))

    def facts(self) -> list[Fact]:
        extra = self.extra
        return [
            (_("Status"), columns.badge_html(extra.get_status_display(), _TONES.get(extra.status, ""))),
            (_("Buyer"), extra.buyer.name),
            (_("Account"), extra.account_id),
            (_("Shortfall when asked"), Quantity(extra.missing, extra.unit)),
            (_("Seller of the missing rights"), extra.named_as if self.user.member_id else extra.seller.name),
            (_("Day of the deal"), extra.day),
            *common.term_facts(extra),
            (_("Time of the request"), extra.requested_at),
            (_("The clearing house answered"), extra.answered_at),
            (_("The clearing house's reason"), extra.clearing_reason),
            (_("The board decided"), extra.decided_at),
            (_("The board's reason"), extra.board_reason),
        ]


class ExtraDealPage(OfRequest, DetailPage):
    roles = EXTRA_DEAL_READERS
    live = "member staff"

    def get_title(self) -> str:
        return self.request_title()

    def get_lead(self) -> str:
        if self.extra.status != Status.ALLOWED:
            return ""
        hours = rules.extra_hours(Reference().calendar, self.extra.day)
        return translate(
            Phrase("This deal can be entered from %(opens)s until %(closes)s.", opens=hours.opens, closes=hours.closes)
        )

    def back(self) -> Link:
        return Link(_("Extra deals"), reverse("otc-extra-deals"))

    def actions(self) -> list[Action]:
        extra = self.extra
        role = self.user.role
        broker_may_act = role in roles.BROKERS and not queries.live_deal(extra)
        offered = [
            (role in roles.CLEARING and extra.status == Status.REQUESTED, Answer.title, "answer", "primary"),
            (
                role in roles.BOARD and extra.status in (Status.REQUESTED, Status.AGREED),
                Decide.title,
                "decide",
                "primary",
            ),
            (broker_may_act and extra.status == Status.ALLOWED, ProposeExtra.title, "propose", "primary"),
            (broker_may_act and extra.status in ExtraDeal.OPEN, WithdrawExtra.title, "withdraw", ""),
        ]
        return [
            Action(label, reverse(f"otc-extra-{name}", args=[extra.id]), tone=tone)
            for possible, label, name, tone in offered
            if possible
        ]

    def tables(self) -> list[Table]:
        member = self.user.member_id
        deals = queries.deals_under(member, self.extra)
        if self.user.role not in DEAL_READERS or not deals.exists():
            return []
        return [Table(common.deal_columns(member), deals, title=_("OTC deals"), exportable=False)]


class OnRequest(OfRequest, CommandPage):
    def back(self) -> Link:
        return Link(self.request_title(), _url(self.extra))


class ConsentForm(forms.Form):
    consent = forms.either(_("Your answer"), _("Agree to the deal"), _("Do not agree to the deal"))
    reason = forms.ReasonField(help_text=_("The member will see it."))


class Answer(OnRequest):
    roles = roles.CLEARING
    title = _("Answer the request")
    form_class = ConsentForm

    def perform(self, data: dict[str, Any]) -> Done:
        operations.answer_extra_deal(by=self.user, extra_id=self.extra.id, agree=data["consent"], reason=data["reason"])
        return Done(_("Your answer is recorded."), _url(self.extra))


class Decide(OnRequest):
    roles = roles.BOARD
    title = _("Decide on the request")
    form_class = ConsentForm

    def perform(self, data: dict[str, Any]) -> Done:
        operations.decide_extra_deal(by=self.user, extra_id=self.extra.id, allow=data["consent"], reason=data["reason"])
        return Done(_("Your answer is recorded."), _url(self.extra))


class ProposeExtra(OnRequest):
    roles = roles.BROKERS
    title = _("Propose a deal")
    submit = _("Send the proposal")

    def perform(self, data: dict[str, Any]) -> Done:
        deal = operations.propose_extra_deal(by=self.user, extra_id=self.extra.id)
        return Done(_("The proposal has been sent to the counterparty."), common.deal_url(deal))


class WithdrawExtra(OnRequest):
    roles = roles.BROKERS
    title = _("Withdraw the request")
    submit = _("Withdraw")
    tone = "danger"

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        return Confirmation(_("Any consent already given ends with the request."))

    def perform(self, data: dict[str, Any]) -> Done:
        operations.withdraw_extra_deal(by=self.user, extra_id=self.extra.id)
        return Done(_("The request is withdrawn."), _url(self.extra))
