from django.db.models import QuerySet
from django.utils import timezone

from exchange.imports.kinds import kinds_of
from exchange.imports.models import Import
from exchange.members.models import User
from exchange.rules.refusal import Refusal


def imports_of(user: User) -> QuerySet[Import]:
    """The imports of the kinds that the user may import; for a broker, its own member's."""
    kinds = [kind.code for kind in kinds_of(user)]
    return Import.objects.filter(kind__in=kinds, member=user.member_id).select_related("by").defer("reports")


def import_of(user: User, id: int) -> Import:
    import_ = imports_of(user).defer(None).filter(id=id).first()
    if import_ is None:
        raise Refusal("not_found", "There is no import %(id)s.", id=id)
    return import_


def with_status(imports: QuerySet[Import], status: str) -> QuerySet[Import]:
    lapsed = imports.filter(state__in=Import.OPEN, expires_at__lte=timezone.now())
    if status == Import.State.EXPIRED:
        return imports.filter(state=status) | lapsed
    chosen = imports.filter(state=status)
    return chosen.filter(expires_at__gt=timezone.now()) if status in Import.OPEN else chosen


def awaiting(user: User) -> int:
    """How many of the user's imports await confirmation."""
    return with_status(Import.objects.filter(by=user), Import.State.READY).count()


def duplicates(kind: str, member: str | None, digest: str) -> QuerySet[Import]:
    """The imports of the same rows."""
    return Import.objects.filter(kind=kind, member=member, digest=digest).exclude(digest="")


def last_saved_duplicate(kind: str, member: str | None, digest: str) -> Import | None:
    """The latest saved import of the same rows."""
    saved = duplicates(kind, member, digest).filter(state=Import.State.SAVED)
    return saved.defer("reports").order_by("saved_at", "id").last()


def own_import(by: User, id: int) -> Import:
    import_ = import_of(by, id)
    if import_.by_id != by.pk:
        raise Refusal("forbidden", "Only the person who sent a file can confirm or discard it.")
    return import_
