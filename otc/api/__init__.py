"""The API endpoints of OTC deals."""

from otc.api import deals, extra

__all__ = ["deals", "extra"]
