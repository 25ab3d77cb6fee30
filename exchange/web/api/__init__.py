"""The REST API's frame: an app declares its calls in its `api` module with `endpoint` and `listing`."""

from exchange.web.api.endpoints import Call, Download, Rows, endpoint, listing

__all__ = ["Call", "Download", "Rows", "endpoint", "listing"]
