"""Actions as links and one-click forms."""

import secrets
from collections.abc import Iterable

from django.http import HttpRequest
from django.middleware.csrf import get_token
from django.utils.safestring import SafeString

from exchange.web.markup import escaped
from exchange.web.pages import Action


def _hidden(fields: dict[str, object]) -> str:
    return "".join(
        f'<input type="hidden" name="{escaped(name)}" value="{escaped(value)}">' for name, value in fields.items()
    )


def command_token(request: HttpRequest) -> SafeString:
    """The hidden fields that a form posted to a command page needs."""
    return SafeString(_hidden({"csrfmiddlewaretoken": get_token(request), "_token": secrets.token_urlsafe(16)}))


def _button(request: HttpRequest, action: Action) -> str:
    tone, url, label = escaped(action.tone), escaped(action.url), escaped(action.label)
    if not action.post:
        return f'<a class="button {tone}" href="{url}">{label}</a>'
    fields = f"{command_token(request)}{_hidden(action.data)}"
    return f'<form method="post" action="{url}">{fields}<button class="{tone}">{label}</button></form>'


def buttons(request: HttpRequest, actions: Iterable[Action]) -> SafeString:
    return SafeString("".join(_button(request, action) for action in actions))
