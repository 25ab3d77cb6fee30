"""Logs as one JSON object a line, on standard error, without secrets."""

import json
import logging
import logging.config
import re
from datetime import UTC, datetime
from typing import Any

# Only these of a record's extra fields are written: others may hold whole requests.
_FIELDS = ("part", "status", "method", "route", "milliseconds", "client", "notice", "attempts")
_SECRETS = [
    re.compile(r"(://[^\s:/@]*:)[^\s/]+(?=@)"),
    re.compile(r"(\bBearer\s+)[\w.~+/=-]+", re.IGNORECASE),
    re.compile(r"((?:password|secret|token|key|sessionid)=)[^\s&;]+", re.IGNORECASE),
    # PostgreSQL quotes the row that broke a constraint.
    re.compile(r"(DETAIL: +).*"),
]


def redact(text: str) -> str:
    for secret in _SECRETS:
        text = secret.sub(r"\1***", text)
    return text


def route_of(request: Any) -> str:
    """The pattern that a request matched. Its path may hold a token, as an invitation's does."""
    match = getattr(request, "resolver_match", None)
    return f"/{match.route}" if match else "(other)"


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        message = record.getMessage()
        request = getattr(record, "request", None)
        if path := getattr(request, "path", "").strip("/"):
            message = message.replace(f"/{path}", route_of(request))
        line = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": redact(message),
        } | {name: getattr(record, name) for name in _FIELDS if hasattr(record, name)}
        if record.exc_info:
            line["exception"] = redact(self.formatException(record.exc_info))
        return json.dumps(line, default=str)


def settings(level: str) -> dict[str, Any]:
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"json": {"()": JsonFormatter}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
        "root": {"handlers": ["stderr"], "level": "ERROR" if level == "ERROR" else "WARNING"},
        "loggers": {
            **{package: {"level": level} for package in ("exchange", "registry", "otc", "clearing")},
            "django": {"handlers": [], "level": "WARNING"},
            # A refused request has its line in the request log already.
            "django.request": {"level": "ERROR"},
            "psycopg.pool": {"level": "ERROR"},
        },
    }


def configure(level: str) -> None:
    logging.config.dictConfig(settings(level))
