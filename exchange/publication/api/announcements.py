"""Reading announcements."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members.roles import ANYONE
from exchange.publication.models import Announcement
from exchange.publication.queries.announcements import announcements_between
from exchange.rules.calendar import FIRST_DAY, LAST_DAY
from exchange.web.api import ApiRequest, fields, list_endpoint


class PublicAnnouncementSerializer(fields.Serializer):
    id = serializers.IntegerField()
    at = fields.MomentField()
    kind = serializers.CharField()
    title = serializers.DictField(source="titles", child=serializers.CharField(), help_text="By language.")
    body = serializers.DictField(source="bodies", child=serializers.CharField(), help_text="By language.")


class AnnouncementFilterSerializer(fields.Serializer):
    since = fields.DayField(default=FIRST_DAY)
    until = fields.DayField(default=LAST_DAY)


@list_endpoint("announcements", roles=ANYONE, takes=AnnouncementFilterSerializer, reply=PublicAnnouncementSerializer)
def list_public_announcements(request: ApiRequest) -> QuerySet[Announcement]:
    """The exchange's announcements."""
    return announcements_between(request.data["since"], request.data["until"])
