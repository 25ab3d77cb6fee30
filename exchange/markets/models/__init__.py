from exchange.markets.models.reference import (
    Instrument,
    MarketMaker,
    ParameterValue,
    ReferencePrice,
    SessionChange,
    Suspension,
)
from exchange.markets.models.seeds import DaySeed

__all__ = [
    "DaySeed",
    "Instrument",
    "MarketMaker",
    "ParameterValue",
    "ReferencePrice",
    "SessionChange",
    "Suspension",
]
