"""The public check of a document that confirms a block."""

from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from exchange.members import language, roles
from exchange.rules.refusal import Refusal
from exchange.web import forms
from exchange.web.pages import Page
from registry import labels, queries


class VerificationForm(forms.Form):
    code = forms.TextField(label=_("Verification code"), max_length=64)

    def prepare(self) -> None:
        hints = {"autocapitalize": "characters", "autocomplete": "off", "placeholder": "XXXX-XXXX-XXXX-XXXX-XXXX"}
        self.fields["code"].widget.attrs |= hints


class Verification(Page):
    roles = roles.ANYONE
    title = _("Verify a document")
    lead = _("Check a confirmation of rights blocked for redemption by the code that is printed on it.")
    template_name = "registry/verification.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        code = kwargs.get("code") or request.GET.get("code")
        form = VerificationForm({"code": code} if code else None)
        context = {}
        if form.is_valid():
            try:
                block = queries.block_with_code(form.cleaned_data["code"])
                context = labels.block_alert(block) | {"facts": [(_("Block"), block.id), *labels.block_facts(block)]}
            except Refusal as refusal:
                form.add_error("code", language.translate(refusal.phrase))
        response = self.render(form=form, **context)
        response["Cache-Control"] = "no-store"
        response["X-Robots-Tag"] = "noindex"
        return response
