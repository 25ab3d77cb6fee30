import json
import logging
import sys

import pytest
from django.test import RequestFactory

from exchange.runtime import config, logs
from exchange.runtime.errors import CannotRun


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "sqlite:///hunter2.db"),
        ("DATABASE_URL", "postgresql://kurs:hunter2@db.example:port/kurs"),
        ("DATABASE_URL", "postgresql://kurs:hunter2@one.example:port,two.example:5432/kurs"),
        ("DATABASE_URL", "postgresql://kurs:hunter2@db.example"),
        ("DATABASE_URL", "postgresql://kurs:hunter2@db.example/kurs?colour=red"),
        ("BROKER_URL", "broker.example:6379"),
        ("EMAIL_URL", "smtp://kurs:hunter2@"),
        ("KURS_EMAIL_FROM", "nobody"),
        ("KURS_PUBLIC_URL", "https://exchange.example/kurs"),
        ("KURS_ALLOWED_HOSTS", "one.example, https://two.example"),
        ("KURS_ALLOWED_HOSTS", "one.example:8000"),
        ("KURS_TRUSTED_PROXIES", "proxy.example"),
        ("KURS_TRUSTED_PROXIES", "10.0.0.5/24"),
        ("KURS_LOCK_TIMEOUT", "0"),
        ("KURS_VENUE_CODE", "Kurs!"),
        ("KURS_LOG_LEVEL", "loud"),
        ("SECRET_KEY", "hunter2"),
    ],
)
def test_a_bad_setting_is_named_and_its_password_is_not(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(CannotRun, match=name) as caught:
        config.read()
    assert "hunter2" not in str(caught.value)


def test_hosts_and_proxies_are_lists(monkeypatch):
    monkeypatch.setenv("KURS_ALLOWED_HOSTS", ".exchange.example, 10.0.0.7,[fd00::7]")
    monkeypatch.setenv("KURS_TRUSTED_PROXIES", "10.0.0.0/24, fd00::1")
    found = config.read()
    assert found.allowed_hosts[1:] == [".exchange.example", "10.0.0.7", "[fd00::7]"]
    assert found.trusted_proxies == ["10.0.0.0/24", "fd00::1"]


def test_a_mail_address_gives_its_port_encryption_and_password(monkeypatch):
    monkeypatch.setenv("EMAIL_URL", "smtp+tls://kurs%40exchange.example:a%2Fb@mail.example")
    found = config.read().mail_settings()
    names = ("HOST", "PORT", "HOST_USER", "HOST_PASSWORD", "USE_TLS")
    assert [found[f"EMAIL_{name}"] for name in names] == ["mail.example", 587, "kurs@exchange.example", "a/b", True]


@pytest.mark.parametrize(
    "text",
    [
        "cannot reach redis://:hunter2@broker.example/0",
        "postgresql://kurs:p@hunter2@db.example/kurs",
        "Authorization: Bearer hunter2",
        "host=db.example password=hunter2",
        "violates a constraint\nDETAIL:  Failing row contains (1, hunter2)",
    ],
)
def test_a_log_line_is_json_without_secrets(text):
    try:
        raise ValueError(text)
    except ValueError:
        record = logging.makeLogRecord({"msg": text, "levelname": "ERROR", "exc_info": sys.exc_info()})
    line = logs.JsonFormatter().format(record)
    assert "hunter2" not in line
    assert "\n" not in line
    assert "ValueError" in json.loads(line)["exception"]


def test_a_log_line_leaves_out_the_token_in_a_path():
    request = RequestFactory().get("/invitation/hunter2")
    record = logging.makeLogRecord({"msg": "Internal Server Error: %s", "args": (request.path,), "request": request})
    assert json.loads(logs.JsonFormatter().format(record))["message"] == "Internal Server Error: (other)"
