"""Published announcements."""

from datetime import date

from django.db.models import QuerySet

from exchange.publication.models import Announcement
from exchange.rules.calendar import DAY, moment


def all_announcements() -> QuerySet[Announcement]:
    return Announcement.objects.all()


def announcements_between(first: date, last: date) -> QuerySet[Announcement]:
    """Both days are included."""
    return Announcement.objects.filter(at__gte=moment(first), at__lt=moment(last + DAY))


def latest_announcements(count: int) -> QuerySet[Announcement]:
    """Newest first."""
    return Announcement.objects.order_by("-id")[:count]
