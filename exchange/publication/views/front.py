"""The front page."""

from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.publication import labels, queries
from exchange.publication.queries import feed, history, schedule
from exchange.publication.queries.announcements import latest_announcements
from exchange.publication.views import announcements, figures, indices
from exchange.publication.views.base import PublicPage, day_url, index_url
from exchange.rules.calendar import Phase, day_of
from exchange.rules.markets import OTC, RIF, RPM, RTPM
from exchange.sequencer import clock
from exchange.web import charts
from exchange.web.pages import Action
from exchange.web.tables import Table

_ANNOUNCEMENTS = 4
_IN_TREND = 20


def _tile(summary: history.IndexSummary) -> dict[str, Any]:
    series, result = summary.series, summary.result
    assert result
    label = gettext("The latest values of %(name)s") % {"name": series.name}
    return {
        "summary": summary,
        "result": result,
        "goods": labels.goods(series.instrument.code),
        "url": index_url(series.name),
        "unit": series.instrument.unit,
        "volume": result.volume and figures.short_measure(result.volume, series.instrument.unit),
        "badge": figures.badge(result),
        "trend": charts.sparkline(summary.recent_grosze, label=label),
    }


def _status(status: schedule.MarketStatus) -> dict[str, Any]:
    state = str(labels.PHASES[status.phase])
    tone = {Phase.CLOSED: "", Phase.PRE_AUCTION: "info"}.get(status.phase, "good")
    if status.market == OTC and status.in_session:
        state = gettext("Taking deals")
    if status.suspended or status.halted:
        state, tone = gettext("Trading is suspended"), "bad"
    return {"status": status, "name": labels.MARKETS[status.market], "state": state, "tone": tone}


class Front(PublicPage):
    template_name = "publication/front.html"
    title = _("Indices and prices")
    lead = _("Certificates of origin, energy-efficiency certificates, emission allowances and futures.")

    def actions(self) -> list[Action]:
        day = queries.latest_day()
        return [Action(gettext("Latest results"), day_url(day), tone="primary")] if day else []

    def context(self) -> dict[str, Any]:
        now = clock.now()
        summaries = history.index_summaries(quoted_on=day_of(now), recent_values=_IN_TREND)
        priced = [summary for summary in summaries if summary.result]
        priced.sort(key=lambda summary: summary.series.instrument.code != "PMOZE_A")
        groups: dict[str, list[history.IndexSummary]] = {group: [] for group in labels.MARKETS}
        for summary in priced:
            groups[figures.group_of(summary.series.instrument.market, summary.series.segment)].append(summary)
        others = [(OTC, gettext("OTC indices")), (RTPM, gettext("Settlement prices of futures"))]
        return {
            "tiles": [_tile(summary) for summary in groups[RPM] + groups[RIF]],
            "tables": [
                Table(indices.summary_columns(group), groups[group], title=title, name=group, exportable=False)
                for group, title in others
                if groups[group]
            ],
            "markets": [_status(status) for status in schedule.statuses(now)],
            "restrictions": [labels.feed_headline(decision) for decision in feed.restricted()],
            "announcements": list(map(announcements.translated, latest_announcements(_ANNOUNCEMENTS))),
        }
