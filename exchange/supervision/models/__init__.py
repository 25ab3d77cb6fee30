from exchange.supervision.models.cancellations import Annulment, CancellationRequest, RequestedTrade
from exchange.supervision.models.flags import Flag
from exchange.supervision.models.makers import Agreement, ComplianceReport, Exemption
from exchange.supervision.models.positions import CarriedPositions, HedgingApplication, PositionLimit

__all__ = [
    "Agreement",
    "Annulment",
    "CancellationRequest",
    "CarriedPositions",
    "ComplianceReport",
    "Exemption",
    "Flag",
    "HedgingApplication",
    "PositionLimit",
    "RequestedTrade",
]
