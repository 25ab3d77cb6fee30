"""Pages that change something: a form, perhaps a confirmation, and one call to an operation, made once."""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext, gettext_lazy
from django_htmx.http import trigger_client_event
from django_stubs_ext import StrOrPromise

from exchange.members.language import figure, translate
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer.idempotency import Reply, run_idempotent
from exchange.web.forms import Form
from exchange.web.navigation import user_of
from exchange.web.pages import STATUSES, Fact, Page, go_to, is_htmx

_CONTROLS = frozenset({"csrfmiddlewaretoken", "_token", "_step", "_back"})
_UNIT_SUFFIX = re.compile(r"_(grosze|bp)$")
_TOKEN = re.compile(r"[\w-]{8,64}", re.ASCII)


@dataclass(frozen=True)
class Done:
    """The message for the user, and where to go: by default, back to where the command was started."""

    message: StrOrPromise | Phrase
    url: str = ""
    # A reply that is given once and never stored, such as a page with a new secret.
    response: HttpResponse | None = None


@dataclass(frozen=True)
class Confirmation:
    """What an action that cannot be undone will do."""

    warning: StrOrPromise | Phrase
    facts: Sequence[Fact] = ()


class CommandPage(Page):
    form_class: type[Form] = Form
    template_name = "web/command.html"
    # What an htmx request gets in place of the whole page.
    form_template = "web/form.html"
    submit: StrOrPromise = gettext_lazy("Save")
    tone = "primary"
    # False for a command that should not hold the sequencer's lock, such as one that hashes a password.
    sequenced = True
    # Maps a refusal's `field` to the form's field, where they differ by more than `_grosze` or `_bp`.
    field_names: dict[str, str] = {}

    def perform(self, data: dict[str, Any]) -> Done:
        raise NotImplementedError

    def confirmation(self, data: dict[str, Any]) -> Confirmation | None:
        """Return a `Confirmation` to show before `perform` runs. A form with a file cannot have one."""
        return None

    def facts(self) -> Sequence[Fact]:
        """Shown above the form."""
        return ()

    def initial(self) -> dict[str, Any]:
        return {}

    def blank_form(self) -> Form:
        from_query = {name: value for name, value in self.request.GET.items() if name in self.form_class.base_fields}
        return self.form_class(initial=self.initial() | from_query, page=self)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        form = self.blank_form()
        return self.show(form, None if form.fields else self.confirmation({}))

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        form = self.form_class(request.POST, request.FILES, initial=self.initial(), page=self)
        step = request.POST.get("_step")
        if not form.is_valid() or step == "edit":
            return self.show(form)
        try:
            if step != "confirmed" and (confirmation := self.confirmation(form.cleaned_data)):
                return self.show(form, confirmation)
            reply, response = self._run(form.cleaned_data)
        except Refusal as refusal:
            reply, response = _refused(refusal), None
        if "refusal" in reply:
            return self._show_refusal(form, reply)
        return response or self._finish(reply)

    def show(self, form: Form, confirmation: Confirmation | None = None) -> HttpResponse:
        sent = [(name, value) for name, values in self._submitted() for value in values]
        return self.render(
            self.form_template if is_htmx(self.request) else "",
            form=form,
            form_url=self.request.get_full_path(),
            confirmation=confirmation,
            sent=sent,
            facts=self.facts(),
            origin=self.origin(),
            htmx=is_htmx(self.request),
        )

    def origin(self) -> str:
        """The page from which the user came to this command."""
        request = self.request
        url = request.POST.get("_back") or request.headers.get("Referer", "")
        elsewhere = url.partition("?")[0] != request.build_absolute_uri(request.path)
        if elsewhere and url_has_allowed_host_and_scheme(url, {request.get_host()}):
            return url
        return back.url if (back := self.back()) else reverse("home")

    def _submitted(self) -> list[tuple[str, list[str]]]:
        return sorted((name, values) for name, values in self.request.POST.lists() if name not in _CONTROLS)

    def _fingerprint(self) -> str:
        files = hashlib.sha256()
        for name in sorted(self.request.FILES):
            for upload in self.request.FILES.getlist(name):
                for chunk in upload.chunks():
                    files.update(chunk)
                upload.seek(0)
        sent = json.dumps([self.request.get_full_path(), self._submitted(), files.hexdigest()])
        return salted_hmac("form", sent, algorithm="sha256").hexdigest()

    def _run(self, data: dict[str, Any]) -> tuple[Reply, HttpResponse | None]:
        response = None

        def command() -> Reply:
            nonlocal response
            done = self.perform(data)
            response = done.response
            return {"message": figure(done.message), "url": done.url}

        user = user_of(self.request)
        token = self.request.POST.get("_token", "")
        if not (user and self.sequenced):
            reply = command()
        elif _TOKEN.fullmatch(token):
            reply, _repeat = run_idempotent(user, f"form:{token}", self._fingerprint(), command, _refused)
        else:
            raise Refusal("invalid", "The form was incomplete, so nothing was done. Send it again.")
        return reply, response

    def _show_refusal(self, form: Form, reply: Reply) -> HttpResponse:
        status = None if reply["field"] or is_htmx(self.request) else STATUSES.get(reply["code"])
        if not form.visible_fields() and not is_htmx(self.request):
            if status:
                raise Refusal(reply["code"], "%(text)s", text=reply["refusal"])
            messages.error(self.request, reply["refusal"])
            return go_to(self.request, self.origin())
        refused_field = _UNIT_SUFFIX.sub("", self.field_names.get(reply["field"]) or reply["field"])
        names = (field.name for field in form.visible_fields() if _UNIT_SUFFIX.sub("", field.name) == refused_field)
        form.add_error(next(names, None), reply["refusal"])
        response = self.show(form)
        response.status_code = status or 200
        return response

    def _finish(self, reply: Reply) -> HttpResponse:
        if is_htmx(self.request) and not reply["url"]:
            return trigger_client_event(self.show(self.blank_form()), "kurs:done", {"message": reply["message"]})
        messages.success(self.request, reply["message"])
        return go_to(self.request, reply["url"] or self.origin())


def _refused(refusal: Refusal) -> Reply:
    words = translate(refusal.phrase)
    if refusal.code == "idempotency_conflict":
        words = gettext(
            "This form was already sent with other values, so these were not saved. "
            "Check what the first sending did, and send it again if you want both."
        )
    return {"refusal": words, "code": refusal.code, "field": refusal.field}
