"""Signing in and out, and the page that a role opens on."""

from typing import Any

from django.contrib import auth, messages
from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from exchange.members.language import translate
from exchange.members.models import User
from exchange.members.roles import ANYONE, SIGNED_IN
from exchange.rules.refusal import Phrase
from exchange.signin import forms, lockout, queries, sessions
from exchange.signin.operations import factors, own_user
from exchange.web import pages
from exchange.web.commands import CommandPage, Done
from exchange.web.navigation import menu_items_for
from exchange.web.pages import Page, go_to

_FEW_RECOVERY_CODES = 3


class SignedOutPage(CommandPage):
    """A form for a browser that is not signed in yet."""

    roles = ANYONE
    template_name = "signin/signed_out_form.html"
    sequenced = False

    def origin(self) -> str:
        return ""

    def next_url(self) -> str:
        url = self.request.GET.get("next", "")
        return url if url.startswith("/") and url_has_allowed_host_and_scheme(url, None) else reverse("home")

    def step_url(self, name: str) -> str:
        return pages.url(name, next=self.next_url())

    def go(self, url: str) -> Done:
        return Done("", response=go_to(self.request, url))


class SignIn(SignedOutPage):
    title = submit = _("Sign in")
    template_name = "signin/sign_in.html"
    form_class = forms.SignInForm

    def context(self) -> dict[str, Any]:
        return {"demo_users": queries.demo_users(), "demo_url": self.step_url("sign-in-demo")}

    def perform(self, data: dict[str, Any]) -> Done:
        user = lockout.require_password(self.request, data["email"], data["password"])
        has_app = factors.is_on(user)
        if has_app or factors.is_required(user):
            sessions.await_second_step(self.request, user)
            return self.go(self.step_url("sign-in-code" if has_app else "sign-in-set-up"))
        sessions.start(self.request, user)
        return self.go(self.next_url())


class SecondStep(SignedOutPage):
    """Open only to a browser that has just given a user's password."""

    pending_user: User
    for_users_with_an_app: bool

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        user = sessions.pending_user(request)
        if user is None or factors.is_on(user) != self.for_users_with_an_app:
            return go_to(request, self.step_url("sign-in"))
        self.pending_user = user
        return super().dispatch(request, *args, **kwargs)


class EnterCode(SecondStep):
    title = _("Two-step sign-in")
    submit = _("Sign in")
    lead = _("If you have lost both the app and the codes, ask your supervising broker or the board for a reset.")
    form_class = forms.CodeForm
    for_users_with_an_app = True

    def perform(self, data: dict[str, Any]) -> Done:
        lockout.require_code(self.request, self.pending_user, data["code"])
        sessions.start(self.request, self.pending_user)
        if (left := factors.recovery_codes_left(self.pending_user)) <= _FEW_RECOVERY_CODES:
            advice = Phrase("Recovery codes left: %(count)s. Make new ones in your settings.", count=left)
            messages.warning(self.request, translate(advice))
        return self.go(self.next_url())


class DemoSignIn(SignedOutPage):
    title = submit = _("Sign in")
    form_class = forms.DemoForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return go_to(request, reverse("sign-in"))

    def perform(self, data: dict[str, Any]) -> Done:
        user = next((user for user in queries.demo_users() if user.pk == data["user"]), None)
        if user is None:
            raise Http404
        # All visitors share these users, so the language follows the visitor.
        own_user.choose_language(by=user, language=get_language()[:2])
        sessions.start(self.request, user)
        return self.go(self.next_url())


class SignOut(CommandPage):
    roles = ANYONE
    title = submit = _("Sign out")
    sequenced = False

    def perform(self, data: dict[str, Any]) -> Done:
        auth.logout(self.request)
        return Done(_("You have signed out."), reverse("sign-in"))


class Home(Page):
    """Redirects to the role's first menu item, other than the public pages and the inbox, which every role has."""

    roles = SIGNED_IN

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        items = (item for item in menu_items_for(self.user) if item.roles != ANYONE and item.url_name != "notices")
        return go_to(request, reverse(next(items).url_name))
