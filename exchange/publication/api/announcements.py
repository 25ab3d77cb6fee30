"""Reading announcements."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members.roles import ANYONE
from exchange.publication.models import Announcement
from exchange.rules.calendar import DAY, FIRST_DAY, LAST_DAY, moment
from exchange.web.api import Call, fields, listing


class PublicAnnouncement(fields.Shape):
    id = serializers.IntegerField()
    at = fields.MomentField()
    kind = serializers.CharField()
    title = serializers.DictField(source="titles", child=serializers.CharField(), help_text="By language.")
    body = serializers.DictField(source="bodies", child=serializers.CharField(), help_text="By language.")


class AnnouncementFilter(fields.Shape):
    since = fields.DayField(default=FIRST_DAY)
    until = fields.DayField(default=LAST_DAY)


@listing("announcements", roles=ANYONE, takes=AnnouncementFilter, reply=PublicAnnouncement)
def list_public_announcements(call: Call) -> QuerySet[Announcement]:
    """The exchange's announcements."""
    return Announcement.objects.filter(at__gte=moment(call.data["since"]), at__lt=moment(call.data["until"] + DAY))
