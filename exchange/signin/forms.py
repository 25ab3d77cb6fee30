from typing import Any

from django import forms
from django.conf import settings
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.web.forms import Form, TextField

LONGEST_PASSWORD = 256


def _password(label: StrOrPromise, autocomplete: str, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, max_length=LONGEST_PASSWORD, strip=False, widget=widget, **options)


def _code(hint: StrOrPromise, **attributes: Any) -> TextField:
    widget = forms.TextInput({"autocomplete": "one-time-code", "autocapitalize": "off"} | attributes)
    return TextField(label=_("One-time code"), max_length=40, widget=widget, help_text=hint)


_EITHER_CODE = _("Six digits from your authenticator app, or a recovery code.")


class EmailForm(Form):
    email = forms.EmailField(
        label=_("E-mail address"),
        max_length=254,
        widget=forms.EmailInput({"autocomplete": "username", "autofocus": True}),
    )


class SignInForm(EmailForm):
    password = _password(_("Password"), "current-password")


class CodeForm(Form):
    code = _code(_EITHER_CODE, autofocus=True)


class DemoForm(Form):
    user = forms.IntegerField(widget=forms.HiddenInput)


class NewPasswordForm(Form):
    password = _password(
        _("New password"), "new-password", help_text=_("At least 12 characters. A few unrelated words work well.")
    )
    again = _password(_("New password again"), "new-password")

    def clean_again(self) -> str:
        again: str = self.cleaned_data["again"]
        if again != self.cleaned_data.get("password", again):
            raise forms.ValidationError(_("The two passwords differ."))
        return again


class CurrentPasswordForm(Form):
    """Asks for the password before a change to how a user signs in, as the browser may have been left open."""

    current = _password(_("Current password"), "current-password")


class ChangePasswordForm(NewPasswordForm, CurrentPasswordForm):
    pass


class PasswordAndCodeForm(CurrentPasswordForm):
    code = _code(_EITHER_CODE)


class FirstCodeForm(Form):
    code = _code(_("The six digits that the app now shows for Kurs."), inputmode="numeric")


class SetUpForm(FirstCodeForm, CurrentPasswordForm):
    pass


class LanguageForm(Form):
    language = forms.ChoiceField(label=_("Language of pages and e-mail"), choices=settings.LANGUAGES)
