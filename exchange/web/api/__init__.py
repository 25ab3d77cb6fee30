"""The REST API's framework. An app declares its endpoints in its `api` module with `endpoint` and `list_endpoint`."""

from exchange.web.api.endpoints import ApiRequest, Download, Rows, endpoint, list_endpoint

__all__ = ["ApiRequest", "Download", "Rows", "endpoint", "list_endpoint"]
