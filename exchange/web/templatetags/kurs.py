"""Filters and tags that every template has without loading them."""

from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any

from django import template
from django.conf import settings
from django.template import Context
from django.template.loader import render_to_string
from django.utils.html import format_html, format_html_join, strip_tags

from exchange.members import formats, language
from exchange.rules.calendar import WARSAW
from exchange.rules.units import Unit
from exchange.web import buttons, columns, markup, navigation
from exchange.web.pages import Action, Fact, is_live_refresh
from exchange.web.tables import Table

register = template.Library()
# A fact of more characters is a sentence, and gets a row to itself.
_LONG_FACT = 64


def _figure_filter(name: str, show: Callable[[Any], str]) -> None:
    register.filter(name, lambda value: columns.NOTHING if value is None or value == "" else show(value))


_figure_filter("figure", language.figure)
_figure_filter("number", language.number)
_figure_filter("price", language.money)
_figure_filter("money", lambda grosze: f"{language.money(grosze)}\N{NO-BREAK SPACE}PLN")
_figure_filter("change", columns.change_html)
_figure_filter("day", language.day)
_figure_filter("instant", language.instant)
_figure_filter("instant_seconds", lambda value: language.instant(value, seconds=True))
_figure_filter("clock", lambda value: f"{value.astimezone(WARSAW):%H:%M}")
_figure_filter("clock_seconds", lambda value: f"{value.astimezone(WARSAW):%H:%M:%S}")
_figure_filter("side", columns.side_html)
register.filter("badge", columns.badge_html)
register.filter("measure_name", language.measure_name)
register.filter("price_unit", language.price_unit_name)
register.simple_tag(markup.options)


@register.filter
def measure(units: int | None, unit: Unit) -> str:
    return columns.NOTHING if units is None else language.measure(units, unit)


@register.filter
def quantity(units: int | None, unit: Unit) -> str:
    return (
        columns.NOTHING if units is None else f"{measure(units, unit)}\N{NO-BREAK SPACE}{language.measure_name(unit)}"
    )


@register.simple_tag(takes_context=True)
def command_token(context: Context) -> str:
    return buttons.command_token(context["request"])


@register.simple_tag
def countdown(until: datetime) -> str:
    """The time left by the exchange's clock; without scripts, the deadline itself."""
    shown = language.instant(until, seconds=True)
    return format_html('<time data-countdown datetime="{0}" title="{1}">{1}</time>', until.isoformat(), shown)


@register.simple_tag(name="facts")
def facts_list(facts: Iterable[Fact]) -> str:
    known = ((label, language.figure(value)) for label, value in facts if value is not None and value != "")
    cells = (("long" if len(strip_tags(shown)) > _LONG_FACT else "", label, shown) for label, shown in known)
    return format_html(
        '<dl class="facts">{}</dl>', format_html_join("", '<div class="{}"><dt>{}</dt><dd>{}</dd></div>', cells)
    )


@register.simple_tag(takes_context=True, name="buttons")
def show_buttons(context: Context, actions: Iterable[Action]) -> str:
    return buttons.buttons(context["request"], actions)


@register.inclusion_tag("web/table.html", takes_context=True, name="table")
def show_table(context: Context, table: Table) -> dict[str, Any]:
    return table.context(context["request"]) | {"caption": table.title or context.get("title")}


@register.inclusion_tag("web/attention.html", takes_context=True)
def attention(context: Context) -> dict[str, Any]:
    return {"links": navigation.attention(context["request"].user)}


@register.simple_tag(takes_context=True)
def frame(context: Context) -> dict[str, Any]:
    """The context of `base.html`."""
    request = context["request"]
    user = navigation.user_of(request)
    theme = request.COOKIES.get("theme")
    menus, own = navigation.menus(user, request.path)
    # A refresh in the background must not use up messages that nobody would see.
    unseen = () if is_live_refresh(request) else context.get("messages") or ()
    return {
        "user": user,
        "menus": menus,
        "own": own,
        "formats": formats.current(),
        "other_languages": [(code, name) for code, name in settings.LANGUAGES if code != language.current()],
        "theme": theme if theme in ("light", "dark") else "",
        "messages": dict.fromkeys((message.level_tag, str(message)) for message in unseen),
    }


@register.simple_tag(takes_context=True)
def banners(context: Context) -> str:
    request = context["request"]
    shown = ((render_to_string(banner.template, banner.context, request),) for banner in navigation.banners(request))
    return format_html_join("", "{}", shown)
