"""A user's inbox, and the users that a demo offers."""

from django.conf import settings
from django.db.models import QuerySet

from exchange.members.models import Notice, User
from exchange.members.roles import BROKERS, Role
from exchange.rules.refusal import Refusal
from exchange.sequencer.queries import is_sandbox
from exchange.signin.operations import links


def inbox(user: User) -> QuerySet[Notice]:
    return Notice.objects.filter(user=user).exclude(kind=links.LETTER)


def notice_of(user: User, notice_id: int) -> Notice:
    if notice := inbox(user).filter(pk=notice_id).first():
        return notice
    raise Refusal("not_found", "There is no such notice.")


def unread(user: User) -> int:
    """A password link's notice is stored as read, so it needs no filter, and the index of unread notices suffices."""
    return Notice.objects.filter(user=user, read_at=None).count()


def newest_unread_id(user: User) -> int | None:
    return inbox(user).filter(read_at=None).order_by("-id").values_list("id", flat=True).first()


def demo_users() -> list[User]:
    """The first user of each role, and a broker of another member to trade with. Empty outside a demo's sandbox."""
    if not (settings.DEMO and is_sandbox()):
        return []
    active = User.objects.filter(is_active=True, invited=False).select_related("member")
    first = {user.role: user for user in active.order_by("role", "id").distinct("role")}
    offered = [first[role] for role in Role if role in first]
    if offered and offered[0].role in BROKERS:
        others = active.filter(role__in=BROKERS).exclude(member=offered[0].member_id)
        offered[1:1] = others.exclude(pk__in=[user.pk for user in offered]).order_by("role", "id")[:1]
    return offered
