"""Menus, banners and the list of waiting work. Each app registers its own in its `navigation` module."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db import models
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from exchange.hooks import Hook
from exchange.members.models import User
from exchange.members.roles import NOBODY, Roles


class Group(models.TextChoices):
    """In the order of the bar. `MAIN` items are plain links, `INBOX` is the bell, and `USER` is the user's menu."""

    MAIN = "main", ""
    TRADING = "trading", pgettext_lazy("menu", "Trading")
    MARKETS = "markets", pgettext_lazy("menu", "Markets")
    REGISTER = "register", pgettext_lazy("menu", "Register")
    CLEARING = "clearing", pgettext_lazy("menu", "Clearing")
    MEMBERS = "members", pgettext_lazy("menu", "Members")
    SUPERVISION = "supervision", pgettext_lazy("menu", "Supervision")
    FIRM = "firm", pgettext_lazy("menu", "Firm")
    PUBLIC = "public", pgettext_lazy("menu", "Market data")
    MORE = "more", pgettext_lazy("menu", "More")
    INBOX = "inbox", ""
    USER = "user", ""


_GROUP_POSITIONS = {group: position for position, group in enumerate(Group)}


@dataclass(frozen=True)
class MenuItem:
    label: StrOrPromise
    url_name: str
    roles: Roles
    group: Group = Group.MAIN
    order: int = 50
    count: Callable[[User], int] | None = None
    # Seldom needed, so a visitor finds it under "More".
    rare: bool = False

    @cached_property
    def url(self) -> str:
        return reverse(self.url_name)


@dataclass(frozen=True)
class Banner:
    """A template shown above every page. A function in `BANNERS` takes the request and returns one, or None."""

    template: str
    context: dict[str, Any]


@dataclass(frozen=True)
class Attention:
    """Work that waits for a role. It is listed while its count is not zero."""

    label: StrOrPromise
    url_name: str
    roles: Roles
    count: Callable[[User], int]
    query: str = ""
    urgent: bool = False


MENU = Hook[MenuItem]("menu")
BANNERS = Hook[Callable[[HttpRequest], Banner | None]]("banners")
ATTENTION = Hook[Attention]("attention")


@dataclass
class Link:
    label: StrOrPromise
    url: str
    count: int = 0
    current: bool = False
    urgent: bool = False


@dataclass(frozen=True)
class Menu:
    """Links under one heading, or side by side where the label is empty."""

    group: Group
    links: list[Link]

    @property
    def label(self) -> StrOrPromise:
        return self.group.label if len(self.links) > 1 else ""

    @property
    def count(self) -> int:
        return sum(link.count for link in self.links)

    @property
    def current(self) -> bool:
        return any(link.current for link in self.links)


def user_of(request: HttpRequest) -> User | None:
    user = getattr(request, "user", None)
    return user if isinstance(user, User) else None


def menu_items_for(user: User | None) -> list[MenuItem]:
    role = user.role if user else NOBODY
    allowed = [item for item in MENU.all() if role in item.roles]
    return sorted(allowed, key=lambda item: (_GROUP_POSITIONS[item.group], item.order, item.url_name))


def mark_current(links: Iterable[Link], path: str) -> None:
    """Mark the link whose URL is the longest prefix of `path`."""
    above = [link for link in links if f"{path}/".startswith(link.url.rstrip("/") + "/")]
    if (nearest := max(above, key=lambda link: len(link.url), default=None)) and (nearest.url != "/" or path == "/"):
        nearest.current = True


def menus(user: User | None, path: str) -> tuple[list[Menu], Menu]:
    """The bar's menus and the user's own. A group of one link has no drop-down. A visitor's only drop-down is More."""
    groups: dict[Group, list[Link]] = {}
    for item in menu_items_for(user):
        count = item.count(user) if item.count and user else 0
        group = item.group if user else Group.MORE if item.rare else Group.MAIN
        groups.setdefault(group, []).append(Link(item.label, item.url, count))
    mark_current((link for links in groups.values() for link in links), path)
    own = Menu(Group.USER, groups.pop(Group.USER, []))
    return [Menu(group, groups[group]) for group in Group if group in groups], own


def banners(request: HttpRequest) -> list[Banner]:
    return [banner for find in BANNERS.all() if (banner := find(request))]


def attention(user: User) -> list[Link]:
    waiting = [
        Link(item.label, reverse(item.url_name) + (item.query and f"?{item.query}"), count, urgent=item.urgent)
        for item in ATTENTION.all()
        if user.role in item.roles and (count := item.count(user))
    ]
    return sorted(waiting, key=lambda link: not link.urgent)
