"""The journal events of results, announcements and the public feed."""

from datetime import date, datetime
from typing import Annotated, TypedDict

from msgspec import UNSET, UnsetType

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Codes, Day, Event, Id, Market, Price, Reason, event

_SEGMENTS = Codes(session=Phrase("session"), otc=Phrase("OTC"))
_MODES = Codes(live=Phrase("live"), delayed=Phrase("delayed"), stopped=Phrase("stopped"))
_CORRECTIONS = Codes(raised=Phrase("raised"), lowered=Phrase("lowered"))

At = Annotated[str, Phrase("at")]
Previous = Annotated[int, Phrase("previous")]


class SettlementSettings(TypedDict):
    window_minutes: Annotated[int, Phrase("window minutes")]
    trades_in_window: Annotated[int, Phrase("trades in window")]
    trades_before_window: Annotated[int, Phrase("trades before window")]
    widest_spread_bp: Annotated[int, Phrase("widest spread")]
    shortest_life_minutes: Annotated[int, Phrase("shortest life minutes")]
    end_period_minutes: Annotated[int, Phrase("end period minutes")]


class AveragedTrade(TypedDict):
    at: At
    price_grosze: Price
    balancing: Annotated[bool, Phrase("balancing")]


class PairedOrder(TypedDict):
    price_grosze: Price
    start: Annotated[str, Phrase("start")]
    end: Annotated[str, Phrase("end")]


class OrderPair(TypedDict):
    bid: Annotated[PairedOrder, Phrase("bid")]
    ask: Annotated[PairedOrder, Phrase("ask")]
    midpoint: Annotated[str, Phrase("midpoint")]
    spread_percent: Annotated[str, Phrase("spread percent")]


class RelatedSeries(TypedDict):
    instrument: Annotated[str, Phrase("instrument")]
    price_grosze: Price
    previous_grosze: Previous
    implied: Annotated[str, Phrase("implied")]


class Replacement(TypedDict):
    """The price that the board set instead of the computed one."""

    price_grosze: Price
    reason: Reason
    at: At


class SettlementWorking(TypedDict):
    """How a settlement price was reached, as `Result.settlement_working` also stores it.

    Times are ISO 8601 text. Figures that are not whole grosze are decimal text, and prices among them are in PLN.
    """

    closes: Annotated[str, Phrase("closes")]
    window_opens: Annotated[str, Phrase("window opens")]
    settings: Annotated[SettlementSettings, Phrase("settings")]
    previous_grosze: Previous | None
    trades: Annotated[list[AveragedTrade], Phrase("trades")]
    mean: Annotated[str | None, Phrase("mean")]
    pair: Annotated[OrderPair | None, Phrase("pair")]
    weight: Annotated[str | None, Phrase("weight")]
    related: Annotated[list[RelatedSeries], Phrase("related")]
    starting_price: Annotated[str, Phrase("starting price")]
    closing_bid_grosze: Annotated[int | None, Phrase("closing bid")]
    closing_ask_grosze: Annotated[int | None, Phrase("closing ask")]
    closing_correction: Annotated[str | None, Phrase("closing correction"), _CORRECTIONS]
    computed_grosze: Annotated[int, Phrase("computed")]
    replacement: Annotated[Replacement | None, Phrase("replacement")]


class ResultEvent(Event):
    """A day's results were set or published."""


@event("result.set", Phrase("Result – set"))
class ResultSet(ResultEvent):
    """One version of an instrument's figures for a day. The fields are the columns of `Result`."""

    day: Day
    segment: Annotated[str, Phrase("segment"), _SEGMENTS]
    version: Annotated[int, Phrase("version")]
    index_grosze: Annotated[int | None, Phrase("index")]
    auction_price_grosze: Annotated[int | None, Phrase("auction price")]
    min_price_grosze: Annotated[int | None, Phrase("min price")]
    max_price_grosze: Annotated[int | None, Phrase("max price")]
    volume: Annotated[int, Phrase("volume")]
    value_grosze: Annotated[int, Phrase("value")]
    weight: Annotated[int, Phrase("weight")]
    trades: Annotated[int, Phrase("trades")]
    cleared_trades: Annotated[int, Phrase("cleared trades")]
    uncleared_trades: Annotated[int, Phrase("uncleared trades")]
    # Only a futures series that has a settlement price has these.
    settlement_price_grosze: Annotated[int, Phrase("settlement price")] | UnsetType = UNSET
    settlement_method: Annotated[int | None, Phrase("settlement method")] | UnsetType = UNSET
    settlement_working: Annotated[SettlementWorking, Phrase("settlement working")] | UnsetType = UNSET


@event("result.otc_released", Phrase("Result – OTC released"))
class ResultOtcReleased(ResultEvent):
    """The OTC results that were withheld until this session's close became public."""


@event("index.imported", Phrase("Index – imported"))
class IndexImported(Event):
    """Index values from before this exchange were loaded. The rows are not journalled, only their digest."""

    sha256: Annotated[str, Phrase("sha256")]
    reason: Reason
    count: Annotated[int, Phrase("count")]
    first_day: Annotated[date, Phrase("first day")]
    last_day: Annotated[date, Phrase("last day")]


@event("announcement.published", Phrase("Announcement – published"))
class AnnouncementPublished(Event):
    id: Id
    # In English.
    title: Annotated[str, Phrase("title")]


@event("feed.decided", Phrase("Feed – decided"))
class FeedDecided(Event):
    market: Market
    mode: Annotated[str, Phrase("mode"), _MODES]
    delay_minutes: Annotated[int, Phrase("delay minutes")]
    expected_until: Annotated[datetime | None, Phrase("expected until")]
    reason: Reason
