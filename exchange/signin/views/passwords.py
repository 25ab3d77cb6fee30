"""Setting, resetting and changing a password."""

import time
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.members.language import translate
from exchange.members.models import User
from exchange.rules.refusal import Refusal
from exchange.signin import forms, lockout
from exchange.signin.operations import links, own_user
from exchange.signin.views.settings import SecuritySetting
from exchange.signin.views.signing_in import SignedOutPage
from exchange.web.commands import Done
from exchange.web.pages import go_to

# Every reply takes this long, well over what creating a link takes, so that timing reveals no user's address.
_REPLY_SECONDS = 0.15


class ForgotPassword(SignedOutPage):
    title = _("Forgot your password?")
    submit = _("Send me a link")
    form_class = forms.EmailForm

    def perform(self, data: dict[str, Any]) -> Done:
        reply_at = time.monotonic() + _REPLY_SECONDS
        links.offer_reset(data["email"])
        time.sleep(max(0, reply_at - time.monotonic()))
        return Done(
            _("If this is a user's address, a link for a new password is on its way to it."), reverse("sign-in")
        )


class SetPassword(SignedOutPage):
    title = _("Choose a new password")
    submit = _("Save the password")
    form_class = forms.NewPasswordForm

    @cached_property
    def link_user(self) -> User:
        return links.user_of(self.kwargs["token"])

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return super().get(request, *args, **kwargs)
        except Refusal as refusal:
            messages.error(request, translate(refusal.phrase))
            return go_to(request, reverse("sign-in"))

    def get_lead(self) -> StrOrPromise:
        return self.link_user.email

    def perform(self, data: dict[str, Any]) -> Done:
        own_user.set_password(token=self.kwargs["token"], password=data["password"])
        return Done(_("The password is saved. Sign in with it."), reverse("sign-in"))


class ChangePassword(SecuritySetting):
    title = submit = _("Change the password")
    lead = _("You will be signed out everywhere else.")
    form_class = forms.ChangePasswordForm

    def perform(self, data: dict[str, Any]) -> Done:
        lockout.require_password(self.request, self.user.email, data["current"], field="current")
        own_user.change_password(by=self.user, password=data["password"])
        update_session_auth_hash(self.request, self.user)
        return Done(_("The password is changed."), reverse("own-settings"))
