from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.utils.translation import gettext_lazy as _

from exchange.imports.files import cells
from exchange.imports.files.sheets import MB, Limits
from exchange.imports.files.tables import Column, Problem, Row, Values
from exchange.imports.kinds import base
from exchange.members import roles
from exchange.members.models import User
from exchange.rules.orders import Direction, Side, Trigger, Validity, Watch
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import MAX_PRICE_GROSZE, Money, Unit, value_grosze
from exchange.trading import labels
from exchange.trading.models.regulatory_fields import REGULATORY_FIELD_LENGTH
from exchange.trading.operations import dry_run, orders
from exchange.trading.queries import regulatory_fields

_TRIGGER = ("trigger_on", "trigger_when", "trigger_price")
_FOR_STOPS = _("For a stop order.")
_REGULATED = _("On RIF and RTPM. If blank, your default.")
_SIDES = dict.fromkeys(["b", "k", "kup", "zakup"], Side.BUY) | dict.fromkeys(["s", "sprzedaj"], Side.SELL)
_REGULATORY_FIELDS = {
    "client": ("Client", "Klient"),
    "non_executing_broker": ("Non-executing broker", "Pośrednik niewykonujący"),
    "investment_decision": ("Investment decided by", "Decyzja inwestycyjna"),
    "execution": ("Executed by", "Wykonanie"),
    "hedging_code": ("Hedging code", "Kod zabezpieczenia"),
}


class Orders(base.Kind):
    code = "orders"
    roles = roles.BROKERS
    result_page = "orders"
    title = _("Orders")
    lead = _("Place orders in the order of their rows. They may trade at once.")
    # Every other member waits while they are placed.
    limits = Limits(file_bytes=MB, unpacked_bytes=2 * MB, rows=orders.MAX_BATCH)
    previewed_rows = orders.MAX_BATCH
    lifetime = timedelta(minutes=30)
    repeatable = True
    at_once = True
    # A misspelt "Local" or "Trigger price" would put an order on the market.
    refuses_unknown_columns = True
    columns = (
        Column("instrument", "Instrument", "Instrument", base.code, required=True),
        base.choice_column("side", "Side", "Strona", labels.SIDES, _SIDES, required=True),
        base.quantity_column("quantity", "Quantity", required=True),
        base.UNIT,
        base.money_column(
            "price",
            "Price",
            "Cena",
            1,
            MAX_PRICE_GROSZE,
            required=True,
            may_be_blank=True,
            hint=_("Per MWh, toe or allowance. Blank for no limit."),
            also=["limit", "price limit", "limit ceny"],
        ),
        base.choice_column("validity", "Validity", "Ważność", labels.VALIDITIES, required=True),
        Column("until", "Until", "Ważne do", cells.day_or_moment, _("A date for gtd; a date and a time for timed.")),
        Column("account", "Account", "Konto", base.code, _("If blank, the firm's own."), also=["rachunek"]),
        Column("local", "Local", "Lokalne", cells.yes_no, _("Yes keeps the order off the market.")),
        base.choice_column("trigger_on", "Trigger on", "Aktywuje", labels.WATCHES, hint=_FOR_STOPS),
        base.choice_column("trigger_when", "Trigger when", "Warunek aktywacji", labels.DIRECTIONS, hint=_FOR_STOPS),
        base.money_column("trigger_price", "Trigger price", "Cena aktywacji", 1, MAX_PRICE_GROSZE, hint=_FOR_STOPS),
        Column("trigger_instrument", "Trigger instrument", "Instrument aktywujący", base.code, _FOR_STOPS),
        *(
            Column(key, *names, cells.text(REGULATORY_FIELD_LENGTH), _REGULATED)
            for key, names in _REGULATORY_FIELDS.items()
        ),
        Column("note", "Note", "Uwagi", cells.text(500), _("For your own use. The order does not carry it.")),
    )

    def complete(self, values: Values, by: User, codes: base.Codes) -> None:
        instrument = codes.instrument(values["instrument"].upper())
        values["instrument"] = instrument.code
        written = values.get("account", by.member_code)
        account = codes.accounts.get(codes.account_code(written))
        # Correcting the case of another member's account would show that it exists.
        values["account"] = account.code if account and account.member_id == by.member_id else written
        base.resolve_quantity(values, "quantity", instrument.unit)
        if any(key in values for key in (*_TRIGGER, "trigger_instrument")):
            for key in _TRIGGER:
                if key not in values:
                    raise Refusal("invalid", "A stop order needs this too.", field=key)
            values["trigger_instrument"] = values.get("trigger_instrument", instrument.code).upper()

    def problems(self, by: User, rows: Sequence[Row]) -> list[Problem]:
        refused = dry_run.refusals(by=by, orders=[_terms(row.values) for row in rows])
        return [Problem.of(rows[position].number, refusal) for position, refusal in refused.items()]

    def totals(self, rows: Sequence[Row]) -> list[Phrase]:
        phrases = []
        for side in Side:
            chosen = [row for row in rows if row.values["side"] == side]
            for instrument, quantity in base.quantities_by_instrument(chosen):
                value = Money(sum(_value(row.values) for row in chosen if row.values["instrument"] == instrument))
                figures = {"instrument": instrument, "quantity": quantity, "value": value}
                phrases.append(
                    Phrase("Buy %(quantity)s of %(instrument)s, worth %(value)s at the limits", **figures)
                    if side is Side.BUY
                    else Phrase("Sell %(quantity)s of %(instrument)s, worth %(value)s at the limits", **figures)
                )
        return phrases

    def save(self, by: User, rows: Sequence[Row], reason: str) -> None:
        for row in rows:
            try:
                orders.place_order(by=by, **_terms(row.values))
            except Refusal as refusal:
                # Its figures may come from trades of earlier rows, which are undone and so must stay unknown.
                phrase = Phrase("The market refused this order (%(code)s), so none was placed.", code=refusal.code)
                of_row = base.RowRefused(Problem(row.number, refusal.field, refusal.code, phrase))
                # The refused order is still journalled.
                of_row.attempt = refusal.attempt
                raise of_row from None


def _value(values: Values) -> int:
    quantity = values["quantity"]
    return value_grosze(Unit(quantity.unit), values["price"].grosze, quantity.units) if "price" in values else 0


def _terms(values: Values) -> dict[str, Any]:
    trigger = None
    if "trigger_price" in values:
        on, when = Watch(values["trigger_on"]), Direction(values["trigger_when"])
        price_grosze = values["trigger_price"].grosze
        trigger = Trigger(instrument=values["trigger_instrument"], on=on, when=when, price_grosze=price_grosze)
    return {
        "instrument": values["instrument"],
        "account": values["account"],
        "side": Side(values["side"]),
        "quantity": values["quantity"].units,
        "price_grosze": values["price"].grosze if "price" in values else None,
        "validity": Validity(values["validity"]),
        "until": values.get("until"),
        "local": values.get("local", False),
        "trigger": trigger,
        "stated": {key: values[key] for key in regulatory_fields.FIELDS if key in values},
    }
