"""Announcements, as pages and as an Atom feed."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.feedgenerator import Atom1Feed
from django.utils.html import escape
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from exchange.members.language import in_readers_language
from exchange.members.queries import text_contains
from exchange.publication.models import Announcement
from exchange.publication.queries.announcements import all_announcements, latest_announcements
from exchange.publication.views.base import PublicPage
from exchange.web import columns, forms
from exchange.web.navigation import Link
from exchange.web.pages import Action, url
from exchange.web.tables import ListPage

_IN_FEED = 50
# XML cannot represent these characters.
_CONTROL_CHARACTERS = dict.fromkeys(set(range(32)) - {9, 10, 13})


@dataclass(frozen=True)
class TranslatedAnnouncement:
    at: datetime
    title: str
    body: str
    url: str


def _url(announcement: Announcement) -> str:
    return url("public-announcement", announcement.id)


def translated(announcement: Announcement) -> TranslatedAnnouncement:
    return TranslatedAnnouncement(
        announcement.at,
        in_readers_language(announcement.titles),
        in_readers_language(announcement.bodies),
        _url(announcement),
    )


class AnnouncementFilter(forms.FilterForm):
    words = forms.TextField(label=_("Containing"))
    since = forms.DayField(label=_("From"))
    until = forms.DayField(label=_("To"))


class Announcements(PublicPage, ListPage):
    template_name = "publication/announcements.html"
    title = _("Announcements")
    empty = _("The exchange has announced nothing yet.")
    filter_form = AnnouncementFilter
    lookups = {"since": "at__date__gte", "until": "at__date__lte"}
    page_size = 25
    columns = [
        columns.instant(_("Time"), "at"),
        columns.text(_("Title"), lambda row: in_readers_language(row.titles), link=_url),
        columns.text(_("Text"), lambda row: in_readers_language(row.bodies), wide=True),
    ]

    def actions(self) -> list[Action]:
        return [Action(gettext("Subscribe (Atom)"), url("announcements-feed", lang=get_language()))]

    def rows(self) -> QuerySet[Announcement]:
        return all_announcements()

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        if name != "words":
            return super().narrow(rows, name, value)
        return rows.filter(text_contains(value, "titles", "bodies"))


class AnnouncementPage(PublicPage):
    template_name = "publication/announcement.html"

    @cached_property
    def announcement(self) -> TranslatedAnnouncement:
        return translated(get_object_or_404(all_announcements(), id=self.kwargs["number"]))

    def get_title(self) -> str:
        return self.announcement.title

    def back(self) -> Link:
        return Link(Announcements.title, reverse("public-announcements"))


class AnnouncementsFeed(PublicPage):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        absolute = request.build_absolute_uri
        feed = Atom1Feed(
            f"Kurs: {Announcements.title}",
            absolute(reverse("public-announcements")),
            "",
            language=get_language(),
            author_name="Kurs",
            feed_url=absolute(),
        )
        for announcement in map(translated, latest_announcements(_IN_FEED)):
            # Feed readers treat the summary as HTML, so it is escaped.
            title, summary = (
                text.translate(_CONTROL_CHARACTERS) for text in (announcement.title, escape(announcement.body))
            )
            feed.add_item(
                title,
                absolute(announcement.url),
                summary,
                unique_id=absolute(announcement.url),
                updateddate=announcement.at,
            )
        return HttpResponse(feed.writeString("utf-8"), content_type=feed.content_type)
