from exchange.markets.models.heartbeat import Heartbeat
from exchange.markets.models.reference import (
    Instrument,
    MarketMaker,
    ParameterValue,
    ReferencePrice,
    SessionChange,
    Suspension,
)
from exchange.markets.models.sequence import Appointment, DaySeed, Entry, Receipt, ThrottleWindow, Venue

__all__ = [
    "Appointment",
    "DaySeed",
    "Entry",
    "Heartbeat",
    "Instrument",
    "MarketMaker",
    "ParameterValue",
    "Receipt",
    "ReferencePrice",
    "SessionChange",
    "Suspension",
    "ThrottleWindow",
    "Venue",
]
