"""The REST API's frame: an app declares its calls in its `api` module with `endpoint` and `listing`."""

from exchange.web.api.endpoints import ApiRequest, Download, Rows, endpoint, list_endpoint

__all__ = ["ApiRequest", "Download", "Rows", "endpoint", "list_endpoint"]
