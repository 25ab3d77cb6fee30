"""Reading what is public."""

from exchange.publication.queries.results import (
    JournalHead,
    change_bp,
    journal_head,
    latest_day,
    neighbours,
    public_results,
    public_versions,
    results_of,
    versions_of,
    with_previous,
)

__all__ = [
    "JournalHead",
    "change_bp",
    "journal_head",
    "latest_day",
    "neighbours",
    "public_results",
    "public_versions",
    "results_of",
    "versions_of",
    "with_previous",
]
