"""Conditions that the queries of several apps share."""

from django.db.models import Q

from exchange.members import language


def text_contains(words: str, *columns: str) -> Q:
    """Search columns that hold a text by language, in the version that the reader is shown."""
    code = language.current()
    condition = Q()
    for column in columns:
        in_fallback = Q((f"{column}__{language.FALLBACK}__icontains", words)) & ~Q((f"{column}__has_key", code))
        condition |= Q((f"{column}__{code}__icontains", words)) | in_fallback
    return condition
