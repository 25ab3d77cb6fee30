"""Forms, and fields that clean to the integers and moments that operations take."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting
from django.utils.translation import gettext, gettext_lazy
from django_stubs_ext import StrOrPromise

from exchange.members import formats, language
from exchange.rules.calendar import WARSAW
from exchange.rules.refusal import Refusal
from exchange.rules.units import MAX_AMOUNT_GROSZE, MAX_PRICE_GROSZE, MAX_QUANTITY, WHOLE_BP, Unit, scaled
from exchange.web import parsing
from exchange.web.api.fields import MAX_REASON_LENGTH


class Renderer(TemplatesSetting):
    form_template_name = "web/fields.html"
    field_template_name = "web/field.html"


@contextmanager
def _as_field_error() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise ValidationError(language.translate(refusal.phrase), code=refusal.code) from None


class ScaledField(forms.Field):
    """A decimal number that cleans to a whole number of its smallest step. Bounds and `initial` are in steps too."""

    places = 0
    minimum = 1
    maximum = MAX_QUANTITY
    suffix = ""

    def __init__(
        self, *, minimum: int | None = None, maximum: int | None = None, suffix: str | None = None, **options: Any
    ) -> None:
        self.minimum = self.minimum if minimum is None else minimum
        self.maximum = self.maximum if maximum is None else maximum
        self.suffix = self.suffix if suffix is None else suffix
        super().__init__(**options)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "decimal" if self.minimum >= 0 else "text", "autocomplete": "off", "class": "num"}

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, int):
            return value
        text = f"{scaled(value, self.places):f}"
        text = text.rstrip("0").rstrip(".") if self.places > 2 else text
        return text.replace(".", formats.current().decimal_mark)

    def to_python(self, value: Any) -> int | None:
        if value is None or not str(value).strip():
            return None
        mark = formats.current().decimal_mark
        with _as_field_error():
            steps = value if isinstance(value, int) else parsing.parse_scaled(value, self.places, decimal_mark=mark)
            if steps < self.minimum:
                raise Refusal("invalid", "Enter at least %(least)s.", least=scaled(self.minimum, self.places))
            if steps > self.maximum:
                raise Refusal("invalid", "Enter at most %(most)s.", most=scaled(self.maximum, self.places))
        return steps


class MoneyField(ScaledField):
    places = 2
    maximum = MAX_AMOUNT_GROSZE
    suffix = "PLN"


class PriceField(MoneyField):
    maximum = MAX_PRICE_GROSZE


class PercentField(ScaledField):
    places = 2
    minimum = 0
    maximum = WHOLE_BP
    suffix = "%"


class QuantityField(ScaledField):
    """Typed in MWh or toe, cleaned to rights.

    The unit is `unit`, unless `follows` names another field: then `units` maps that field's value to the unit.
    """

    def __init__(
        self,
        *,
        unit: str = Unit.KWH,
        follows: str = "",
        units: Mapping[str, str] | Callable[[], Mapping[str, str]] = dict,
        **options: Any,
    ) -> None:
        self.unit = unit
        self.follows = follows
        self.units = units
        super().__init__(**options)

    def settle_unit(self, form: forms.BaseForm) -> None:
        units = self.units() if callable(self.units) else self.units
        if self.follows:
            self.unit = units.get(str(form[self.follows].value()), self.unit)
        self.places = Unit(self.unit).decimals
        self.suffix = language.measure_name(self.unit)
        offered = {str(key): [language.measure_name(unit), Unit(unit).decimals] for key, unit in units.items()}
        self.widget.attrs |= {
            "data-places": self.places,
            "data-follows": self.follows and form.add_prefix(self.follows),
            "data-units": json.dumps(offered),
            "data-rights": gettext("Number of rights:"),
        }


class DayField(forms.Field):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")

    def to_python(self, value: Any) -> date | None:
        with _as_field_error():
            return parsing.require_known(parsing.parse_day(str(value)), parsing.EARLIEST_DAY) if value else None


class MomentField(forms.Field):
    """Warsaw's date and time, cleaned to UTC."""

    widget = forms.TextInput({"type": "datetime-local"})

    def prepare_value(self, value: Any) -> Any:
        return f"{value.astimezone(WARSAW):%Y-%m-%dT%H:%M}" if isinstance(value, datetime) else value

    def to_python(self, value: Any) -> datetime | None:
        try:
            with _as_field_error():
                return parsing.parse_moment(str(self.prepare_value(value))) if value else None
        except ValidationError:
            # The browser's own picker has no room for the offset that a repeated hour needs.
            self.widget = forms.TextInput()
            raise


class TextField(forms.CharField):
    def __init__(self, *, max_length: int = 200, rows: int = 1, **options: Any) -> None:
        if rows > 1:
            options.setdefault("widget", forms.Textarea({"rows": rows}))
        super().__init__(max_length=max_length, **options)


class ReasonField(TextField):
    def __init__(self, **options: Any) -> None:
        usual: dict[str, Any] = {"label": gettext_lazy("Reason"), "max_length": MAX_REASON_LENGTH, "rows": 2}
        super().__init__(**usual | options)


def code_choices(codes: Iterable[str]) -> list[tuple[str, str]]:
    return [(code, code) for code in codes]


class Form(forms.Form):
    """Override `prepare` to set choices from `self.page`, the view that shows the form."""

    def __init__(self, *args: Any, page: Any = None, **options: Any) -> None:
        options.setdefault("label_suffix", "")
        super().__init__(*args, **options)
        self.page = page
        self.prepare()
        for field in self.fields.values():
            if isinstance(field, QuantityField):
                field.settle_unit(self)

    def prepare(self) -> None:
        """Adjust `self.fields` before anything is shown or cleaned."""

    def offer(self, name: str, choices: Iterable[tuple[Any, StrOrPromise]]) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = list(choices)


class ReasonForm(Form):
    reason = ReasonField()


class FilterForm(Form):
    """Every field is optional, and every select starts with "All"."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **{"auto_id": "filter_%s"} | options)
        for field in self.fields.values():
            field.required = False
            if isinstance(field, forms.ChoiceField) and not isinstance(field, forms.ModelChoiceField):
                choices: list[Any] = list(field.widget.choices)
                if "" not in dict(choices):
                    field.choices = [("", gettext("All")), *choices]


def either(label: Any, yes: Any, no: Any, **options: Any) -> forms.TypedChoiceField:
    """Two radio buttons that clean to a bool."""
    choices = [("yes", yes), ("no", no)]
    return forms.TypedChoiceField(
        label=label, choices=choices, coerce="yes".__eq__, widget=forms.RadioSelect, **options
    )
