"""Public announcements."""

from exchange.members.language import in_every_language
from exchange.publication import events
from exchange.publication.models import Announcement
from exchange.rules.refusal import Phrase
from exchange.sequencer.turn import Turn


def announce(turn: Turn, kind: str, title: Phrase, body: Phrase) -> Announcement:
    """Publish an announcement that the exchange words itself, translated into every language."""
    return publish(turn, kind, in_every_language(title), in_every_language(body))


def publish(turn: Turn, kind: str, titles: dict[str, str], bodies: dict[str, str]) -> Announcement:
    announcement = Announcement.objects.create(at=turn.now, kind=kind, titles=titles, bodies=bodies)
    turn.journal(events.AnnouncementPublished(id=announcement.id, title=titles["en"]))
    turn.concerns_everyone()
    return announcement
