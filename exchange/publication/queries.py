"""Reading what is public."""

from datetime import date

from django.db.models import QuerySet

from exchange.publication.models import Result
from exchange.trading.queries import listing_order


def public_versions() -> QuerySet[Result]:
    return Result.objects.exclude(published_at=None).select_related("instrument")


def public_results() -> QuerySet[Result]:
    return public_versions().filter(superseded_at=None)


def results_of(day: date) -> list[Result]:
    found = public_results().filter(day=day)
    return sorted(found, key=lambda result: (listing_order(result.instrument), result.segment != "session"))
