"""Announcements in the staff's own words."""

from django.db.models import Q

from exchange.markets import notices
from exchange.markets.sequencer import sequenced
from exchange.members.language import worded
from exchange.members.models import User
from exchange.publication import announcements
from exchange.publication.models import Announcement
from exchange.rules.refusal import Phrase

MAX_TITLE_LENGTH, MAX_BODY_LENGTH = 150, 5000


class _InEitherLanguage:
    """A figure that reads as the text of the active language."""

    def __init__(self, texts: dict[str, str]) -> None:
        self.texts = texts

    def __str__(self) -> str:
        return worded(self.texts)


def publish_announcement(
    *, by: User, title_pl: str, body_pl: str, title_en: str = "", body_en: str = "", notify_members: bool = False
) -> Announcement:
    """Publish for good. Where the English is left out, its readers get the Polish."""
    titles = {"pl": " ".join(title_pl.split()), "en": " ".join((title_en or title_pl).split())}
    bodies = {"pl": body_pl, "en": body_en or body_pl}
    with sequenced(by) as turn:
        announcement = announcements.publish(turn, "general", titles, bodies)
        if notify_members:
            title, body = (Phrase("%(text)s", text=_InEitherLanguage(texts)) for texts in (titles, bodies))
            notices.notify(turn, Q(member__isnull=False), "announcement", title, body)
        return announcement
