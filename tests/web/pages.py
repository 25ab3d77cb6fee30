"""Pages that exist only to exercise the toolkit. A payment here is just a journal entry."""

from datetime import date, timedelta

from django import forms as django_forms
from django.urls import path

from exchange.members.roles import BROKERS
from exchange.rules.refusal import Refusal
from exchange.rules.units import Money, Unit
from exchange.sequencer import clock
from exchange.sequencer.models import Entry
from exchange.sequencer.runner import sequenced
from exchange.site import urls
from exchange.web import charts, columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.pages import Action
from exchange.web.tables import DetailPage, ListPage, Table

UNITS = {"PMOZE_A": Unit.KWH, "PMEF_F": Unit.MILLI_TOE, "EUA-2030": Unit.ALLOWANCE}
COLUMNS = [
    columns.code("No.", "seq", link=lambda row: "/t/gallery"),
    columns.instant("Time", "at", wide=True),
    columns.side("Side", lambda row: "buy" if row.seq % 2 else "sell"),
    columns.money("Amount", "data.amount_grosze"),
    columns.quantity("Quantity", lambda row: 1500, unit=Unit.KWH),
    columns.badge("State", "kind", labels={"test.paid": "Paid"}, tones={"test.paid": "good"}),
    columns.text("Note", "data.note"),
]


def pay(amount_grosze=100, note="", member="A", instrument=""):
    with sequenced(None) as turn:
        if amount_grosze > 1_000_000:
            raise Refusal("no_cover", "Only %(free)s is free.", field="amount", free=Money(1_000_000))
        turn.record("test.paid", member=member, instrument=instrument, amount_grosze=amount_grosze, note=note)


def payments():
    return Entry.objects.filter(kind="test.paid")


class PayForm(forms.Form):
    amount_grosze = forms.MoneyField(label="Amount")
    instrument = django_forms.ChoiceField(label="Instrument", choices=[(code, code) for code in UNITS], required=False)
    quantity = forms.QuantityField(label="Quantity", follows="instrument", units=UNITS, required=False)


class Pay(CommandPage):
    roles = BROKERS
    title = "Pay"
    form_class = PayForm

    def confirmation(self, data):
        if data["amount_grosze"] == 500_000:
            return Confirmation("This cannot be undone.", [("Amount", Money(data["amount_grosze"]))])
        return None

    def perform(self, data):
        pay(data["amount_grosze"])
        return Done("Paid.")


class PaymentFilter(forms.FilterForm):
    member = django_forms.ChoiceField(choices=[("A", "A"), ("B", "B")])
    until = forms.DayField()


class Payments(ListPage):
    roles = BROKERS
    title = "Payments"
    columns = COLUMNS
    filter_form = PaymentFilter
    ordering = ("-at", "-seq")
    lookups = {"until": "at__date__lte"}
    page_size = 3

    def rows(self):
        return payments()

    def row_actions(self, row):
        return [Action("Again", "/t/pay", post=True, data={"amount_grosze": "1"})]


class Gallery(DetailPage):
    roles = BROKERS
    title = "Gallery"
    lead = "Every component on one page."
    template_name, live = "gallery.html", "member"

    def actions(self):
        return [Action("Pay", "/t/pay", tone="primary"), Action("Suspend", "/t/pay", tone="danger")]

    def facts(self):
        if "missing" in self.request.GET:
            raise Refusal("not_found", "No such payment.")
        return [("Limit", Money(123_456)), ("Day", date(2027, 2, 1)), ("Name", "<b>Żółć</b>")]

    def tables(self):
        return [Table(COLUMNS, payments(), title="Payments", name="paid")]

    def context(self):
        prices = [2700 + day * 37 % 90 + day for day in range(60)]
        points = [
            charts.Point(date(2027, 1, 1) + timedelta(day), price, price % 17) for day, price in enumerate(prices)
        ]
        demand, supply = [(2800, 10**6), (2700, 3 * 10**6), (2600, 5 * 10**6)], [(2650, 2 * 10**6), (2750, 4 * 10**6)]
        return {
            "entries": payments().count(),
            "auction": clock.now() + timedelta(minutes=5),
            "sparkline": charts.sparkline(prices, label="Trend"),
            "line": charts.line(points, label="Index"),
            "curves": charts.curves(demand, supply, label="Auction", unit=Unit.KWH, crossing=(2700, 2 * 10**6)),
        }


urlpatterns = [
    path("t/pay", Pay.as_view()),
    path("t/payments", Payments.as_view(), name="test-payments"),
    path("t/gallery", Gallery.as_view(), name="test-gallery"),
    *urls.urlpatterns,
]
