"""A user's own settings."""

from typing import Any

from django.conf import settings
from django.contrib.auth import update_session_auth_hash
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.members.roles import SIGNED_IN
from exchange.signin import forms
from exchange.signin.operations import factors, own_user
from exchange.web.commands import CommandPage, Done
from exchange.web.navigation import Link
from exchange.web.pages import Fact


class Settings(CommandPage):
    roles = SIGNED_IN
    title = _("Your settings")
    template_name = "signin/settings.html"
    form_class = forms.LanguageForm
    sequenced = False

    def origin(self) -> str:
        return ""

    def initial(self) -> dict[str, Any]:
        return {"language": self.user.language}

    def facts(self) -> list[Fact]:
        user = self.user
        return [
            (_("Full name"), user.name),
            (_("E-mail address"), user.email),
            (_("Role"), user.get_role_display()),
            (_("Member"), user.member and user.member.name),
        ]

    def context(self) -> dict[str, Any]:
        return {
            "second_factor": factors.is_on(self.user),
            "required": factors.is_required(self.user),
            "codes_left": factors.recovery_codes_left(self.user),
            "idle_minutes": settings.SESSION_COOKIE_AGE // 60,
        }

    def perform(self, data: dict[str, Any]) -> Done:
        own_user.choose_language(by=self.user, **data)
        with translation.override(data["language"]):
            return Done(gettext("The changes are saved."), reverse("own-settings"))


class SecuritySetting(CommandPage):
    """Checking a password is slow, so the page runs outside a turn, and only its operation takes the venue's lock."""

    roles = SIGNED_IN
    sequenced = False

    def back(self) -> Link:
        return Link(_("Your settings"), reverse("own-settings"))


class SignOutElsewhere(SecuritySetting):
    title = submit = _("Sign out everywhere else")

    def perform(self, data: dict[str, Any]) -> Done:
        own_user.sign_out_everywhere(by=self.user)
        update_session_auth_hash(self.request, self.user)
        return Done(_("Every other browser is signed out."), reverse("own-settings"))
