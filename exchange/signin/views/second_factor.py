"""Setting up an authenticator app, and recovery codes."""

from typing import Any

import segno
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.members.models import User
from exchange.signin import forms, lockout, sessions
from exchange.signin.operations import factors, own_user
from exchange.signin.views.settings import SecuritySetting
from exchange.signin.views.signing_in import SecondStep
from exchange.web.commands import Done
from exchange.web.pages import Page, go_to

_DRAFT_KEY = "draft_app_key"


def _draft_key(request: HttpRequest) -> str:
    return str(request.session.setdefault(_DRAFT_KEY, factors.new_key()))


def _qr_context(request: HttpRequest, user: User) -> dict[str, Any]:
    key = _draft_key(request)
    picture = segno.make(factors.unsaved_device(user, key).config_url).svg_data_uri(scale=4, light="#fff")
    return {"qr": picture, "key": factors.key_to_type(key)}


def _turn_on(request: HttpRequest, user: User, code: str) -> list[str]:
    codes = own_user.turn_on_second_factor(by=user, key=_draft_key(request), code=code)
    del request.session[_DRAFT_KEY]
    return codes


def _show_codes(page: Page, codes: list[str], url: str) -> Done:
    title = _("Your recovery codes")
    return Done("", response=page.render("signin/recovery_codes.html", title=title, lead="", codes=codes, url=url))


class SetUpAtSignIn(SecondStep):
    title = _("Set up two-step sign-in")
    submit = _("Turn it on")
    template_name = "signin/set_up.html"
    form_class = forms.FirstCodeForm
    for_users_with_an_app = False

    def get_lead(self) -> StrOrPromise:
        return _("The exchange's staff must use two-step sign-in.") if factors.is_required(self.pending_user) else ""

    def context(self) -> dict[str, Any]:
        return {} if self.request.user.is_authenticated else _qr_context(self.request, self.pending_user)

    def perform(self, data: dict[str, Any]) -> Done:
        codes = _turn_on(self.request, self.pending_user, data["code"])
        sessions.start(self.request, self.pending_user)
        return _show_codes(self, codes, self.next_url())


class SetUp(SecuritySetting):
    title = _("Set up two-step sign-in")
    submit = _("Turn it on")
    template_name = "signin/set_up.html"
    form_class = forms.SetUpForm

    def context(self) -> dict[str, Any]:
        return {} if factors.is_on(self.user) else _qr_context(self.request, self.user)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return go_to(request, reverse("own-settings")) if factors.is_on(self.user) else super().get(request)

    def perform(self, data: dict[str, Any]) -> Done:
        lockout.require_password(self.request, self.user.email, data["current"], field="current")
        codes = _turn_on(self.request, self.user, data["code"])
        update_session_auth_hash(self.request, self.user)
        return _show_codes(self, codes, reverse("own-settings"))


class WithBothFactors(SecuritySetting):
    form_class = forms.PasswordAndCodeForm

    def require_both_factors(self, data: dict[str, Any]) -> None:
        lockout.require_password(self.request, self.user.email, data["current"], field="current")
        lockout.require_code(self.request, self.user, data["code"])


class NewRecoveryCodes(WithBothFactors):
    title = submit = _("Make new recovery codes")
    lead = _("The old codes will stop working.")

    def perform(self, data: dict[str, Any]) -> Done:
        self.require_both_factors(data)
        return _show_codes(self, own_user.renew_recovery_codes(by=self.user), reverse("own-settings"))


class TurnOff(WithBothFactors):
    title = submit = _("Turn two-step sign-in off")
    tone = "danger"

    def perform(self, data: dict[str, Any]) -> Done:
        self.require_both_factors(data)
        own_user.turn_off_second_factor(by=self.user)
        return Done(_("Two-step sign-in is off."), reverse("own-settings"))


class ChangeApp(WithBothFactors):
    title = _("Move to another phone")
    submit = _("Continue")
    lead = _("The present app and codes will stop working. You will set up the new app next.")

    def perform(self, data: dict[str, Any]) -> Done:
        self.require_both_factors(data)
        own_user.give_up_app(by=self.user)
        sessions.await_second_step(self.request, self.user)
        return Done("", response=go_to(self.request, reverse("sign-in-set-up")))
