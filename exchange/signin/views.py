"""Signing in and out."""

from typing import Any

from django import forms
from django.contrib import auth
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _

from exchange.members.roles import ANYONE, SIGNED_IN
from exchange.rules.refusal import Refusal
from exchange.web.commands import CommandPage, Done
from exchange.web.forms import Form
from exchange.web.navigation import entries_for
from exchange.web.pages import Page, go_to


class SignInForm(Form):
    email = forms.EmailField(
        label=_("E-mail address"), widget=forms.EmailInput({"autocomplete": "username", "autofocus": True})
    )
    password = forms.CharField(
        label=_("Password"),
        max_length=256,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )


class SignIn(CommandPage):
    roles = ANYONE
    title = submit = _("Sign in")
    template_name = "signin/sign_in.html"
    form_class = SignInForm
    sequenced = False

    def perform(self, data: dict[str, Any]) -> Done:
        user = auth.authenticate(self.request, username=data["email"], password=data["password"])
        if user is None:
            raise Refusal("invalid", "The e-mail address or the password is wrong.")
        auth.login(self.request, user)
        wanted = self.request.GET.get("next", "")
        url = wanted if url_has_allowed_host_and_scheme(wanted, None) else reverse("home")
        return Done("", response=go_to(self.request, url))

    def origin(self) -> str:
        return ""


class SignOut(CommandPage):
    roles = ANYONE
    title = submit = _("Sign out")
    sequenced = False

    def perform(self, data: dict[str, Any]) -> Done:
        auth.logout(self.request)
        return Done(_("You have signed out."), reverse("sign-in"))


class Home(Page):
    """Sends each role to its first navigation entry."""

    roles = SIGNED_IN
    title = _("Start")
    template_name = "signin/home.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        first = next((entry for entry in entries_for(self.user) if entry.roles != ANYONE), None)
        return go_to(request, reverse(first.url_name)) if first and first.url_name != "home" else self.render()
