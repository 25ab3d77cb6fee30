"""Announcements in the staff's own words."""

from django.db.models import Q

from exchange.members.language import in_readers_language
from exchange.members.models import User
from exchange.publication.models import Announcement
from exchange.publication.operations import announcements
from exchange.rules.refusal import Phrase
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced

MAX_TITLE_LENGTH = 150
MAX_BODY_LENGTH = 5000


class _InEitherLanguage:
    """An argument for a `Phrase` that renders as the text written for the reader's language."""

    def __init__(self, texts: dict[str, str]) -> None:
        self.texts = texts

    def __str__(self) -> str:
        return in_readers_language(self.texts)


def publish_announcement(
    *, by: User, title_pl: str, body_pl: str, title_en: str = "", body_en: str = "", notify_members: bool = False
) -> Announcement:
    """Publish an announcement, which can never be changed. English text that is left out falls back to the Polish."""
    titles = {"pl": " ".join(title_pl.split()), "en": " ".join((title_en or title_pl).split())}
    bodies = {"pl": body_pl, "en": body_en or body_pl}
    with sequenced(by) as turn:
        announcement = announcements.publish(turn, "general", titles, bodies)
        if notify_members:
            title, body = (Phrase("%(text)s", text=_InEitherLanguage(texts)) for texts in (titles, bodies))
            notices.notify(turn, Q(member__isnull=False), "announcement", title, body)
        return announcement
