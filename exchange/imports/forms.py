from django import forms as django_forms
from django.utils.translation import gettext_lazy as _

from exchange.imports.files.decoding import LEGACY_ENCODINGS
from exchange.imports.kinds import kinds_of
from exchange.imports.models import Import
from exchange.members import roles
from exchange.web import forms

_UNSPECIFIED = ("", _("Tell me if it is unclear"))
STYLE_FIELDS = ("decimal_mark", "date_order", "encoding")


class SendForm(forms.Form):
    file = django_forms.FileField(
        label=_("CSV or XLSX file"), widget=django_forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx"})
    )
    reason = forms.ReasonField(required=False, rows=1, help_text=_("It goes into the journal with the file's name."))
    decimal_mark = django_forms.ChoiceField(
        label=_("Numbers like 1,234 or 1.234"),
        required=False,
        choices=[
            _UNSPECIFIED,
            ("comma", _("The decimal mark is a comma")),
            ("point", _("The decimal mark is a point")),
        ],
    )
    date_order = django_forms.ChoiceField(
        label=_("Dates like 03/04/2027"),
        required=False,
        choices=[_UNSPECIFIED, ("dmy", _("The day comes first")), ("mdy", _("The month comes first"))],
    )
    encoding = django_forms.ChoiceField(
        label=_("Encoding, if not Unicode"),
        required=False,
        choices=[_UNSPECIFIED, *((name, name.upper()) for name in LEGACY_ENCODINGS)],
    )

    def prepare(self) -> None:
        if self.page.user.role not in roles.STAFF:
            del self.fields["reason"]


class ConfirmForm(forms.Form):
    again = django_forms.BooleanField(required=False, widget=django_forms.HiddenInput)


class HistoryFilter(forms.FilterForm):
    kind = django_forms.ChoiceField(label=_("Kind"))
    status = django_forms.ChoiceField(label=_("Status"), choices=Import.State.choices)
    since = forms.DayField(label=_("From"))

    def prepare(self) -> None:
        self.offer("kind", [(kind.code, kind.title) for kind in kinds_of(self.page.user)])
