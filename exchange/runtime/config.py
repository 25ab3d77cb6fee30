"""What an operator sets in the environment, checked. Reading it creates nothing and needs no Django."""

import os
import re
from dataclasses import dataclass
from ipaddress import ip_network
from pathlib import Path
from urllib.parse import SplitResult, unquote, urlsplit

from exchange.runtime.errors import CannotRun
from exchange.runtime.folder import DataFolder, default_path

DEFAULT_PORT = 8000
MIN_SECRET_LENGTH = 50
_SMTP_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}
_BROKER_SCHEMES = ("redis", "rediss", "redis+socket", "sentinel", "amqp", "amqps")
_LOG_LEVELS = ("debug", "info", "warning", "error")


@dataclass(frozen=True)
class Config:
    """An empty `external_database` or `external_broker` stands for the embedded one."""

    folder: DataFolder
    external_database: str
    external_broker: str
    email: SplitResult | None
    email_from: str
    public_url: str
    allowed_hosts: list[str]
    trusted_proxies: list[str]
    secret_key: str
    sandbox_key: str
    metrics_token: str
    venue_code: str
    demo: bool
    lock_timeout_seconds: int
    stuck_timeout_seconds: int
    log_level: str

    @property
    def database_url(self) -> str:
        return self.external_database or self.folder.database_url

    @property
    def broker_url(self) -> str:
        return self.external_broker or self.folder.broker_url

    def mail_settings(self) -> dict[str, object]:
        if self.email is None:
            return {"EMAIL_BACKEND": "django.core.mail.backends.filebased.EmailBackend"}
        return {
            "EMAIL_BACKEND": "django.core.mail.backends.smtp.EmailBackend",
            "EMAIL_HOST": self.email.hostname,
            "EMAIL_PORT": self.email.port or _SMTP_PORTS[self.email.scheme],
            "EMAIL_HOST_USER": unquote(self.email.username or ""),
            "EMAIL_HOST_PASSWORD": unquote(self.email.password or ""),
            "EMAIL_USE_TLS": self.email.scheme == "smtp+tls",
            "EMAIL_USE_SSL": self.email.scheme == "smtp+ssl",
        }


def read() -> Config:
    public = _public_url()
    return Config(
        folder=DataFolder(Path(_text("KURS_DATA_DIR") or default_path("kurs")).expanduser().resolve()),
        external_database=_database_url(),
        external_broker=_text("BROKER_URL") if _url("BROKER_URL", _BROKER_SCHEMES) else "",
        email=_url("EMAIL_URL", tuple(_SMTP_PORTS), needs_host=True),
        email_from=_sender(public),
        public_url=f"{public.scheme}://{public.netloc}",
        allowed_hosts=[re.sub(r":\d+$", "", public.netloc), *_allowed_hosts()],
        trusted_proxies=_trusted_proxies(),
        secret_key=_secret_key(),
        sandbox_key=_text("KURS_SANDBOX_KEY"),
        metrics_token=_text("KURS_METRICS_TOKEN"),
        venue_code=_venue_code(),
        demo=_text("KURS_DEMO") == "1",
        lock_timeout_seconds=_seconds("KURS_LOCK_TIMEOUT", 60),
        stuck_timeout_seconds=_seconds("KURS_STUCK_TIMEOUT", 180),
        log_level=_log_level(),
    )


def _text(name: str) -> str:
    return os.environ.get(name, "").strip()


def _list(name: str) -> list[str]:
    return _text(name).replace(",", " ").split()


def _url(
    name: str, schemes: tuple[str, ...], *, needs_host: bool = False, several_hosts: bool = False
) -> SplitResult | None:
    # The messages never repeat the value, which may hold a password.
    if not _text(name):
        return None
    try:
        url = urlsplit(_text(name))
        hosts = url.netloc.rpartition("@")[2]
        _ports = [urlsplit(f"//{host}").port for host in (hosts.split(",") if several_hosts else [hosts])]
    except ValueError:
        raise CannotRun(f"{name} has a bad host or port; percent-encode special characters in a password") from None
    if url.scheme not in schemes:
        raise CannotRun(f"{name} must begin with " + " or ".join(f"{scheme}://" for scheme in schemes))
    if needs_host and not url.hostname:
        raise CannotRun(f"{name} names no host")
    return url


def _database_url() -> str:
    url = _url("DATABASE_URL", ("postgresql", "postgres"), several_hosts=True)
    if url is None:
        return ""
    if not url.path.strip("/"):
        raise CannotRun("DATABASE_URL names no database; it looks like postgresql://user:password@host/kurs")
    from psycopg import ProgrammingError
    from psycopg.conninfo import conninfo_to_dict

    try:
        conninfo_to_dict(_text("DATABASE_URL"))
    except ProgrammingError:
        raise CannotRun("DATABASE_URL has an unknown option or a character that needs percent-encoding") from None
    return _text("DATABASE_URL")


def _public_url() -> SplitResult:
    url = _url("KURS_PUBLIC_URL", ("https", "http"), needs_host=True) or urlsplit(f"http://127.0.0.1:{DEFAULT_PORT}")
    if url.path.strip("/") or url.query or url.fragment or url.username:
        raise CannotRun("KURS_PUBLIC_URL takes only a scheme, a host and a port, like https://exchange.example")
    return url


def _allowed_hosts() -> list[str]:
    hosts = _list("KURS_ALLOWED_HOSTS")
    for host in hosts:
        if not re.fullmatch(r"\*|[\w.-]+|\[[0-9a-fA-F:.]+\]", host):
            raise CannotRun("KURS_ALLOWED_HOSTS takes host names without a scheme or a port, like www.exchange.example")
    return hosts


def _trusted_proxies() -> list[str]:
    """Checked here, as Uvicorn ignores a bad address and would then give every visitor the proxy's address."""
    proxies = _list("KURS_TRUSTED_PROXIES") or ["127.0.0.1", "::1"]
    try:
        _networks = proxies == ["*"] or [ip_network(proxy) for proxy in proxies]
    except ValueError:
        raise CannotRun("KURS_TRUSTED_PROXIES takes addresses and networks, like 10.0.0.5 or 10.0.0.0/24") from None
    return proxies


def _sender(public: SplitResult) -> str:
    sender = _text("KURS_EMAIL_FROM")
    if sender and not re.fullmatch(r"[^\s<>@]+@[^\s<>@]+|[^\r\n<>]*<[^\s<>@]+@[^\s<>@]+>", sender):
        raise CannotRun("KURS_EMAIL_FROM must be an address, like Kurs <kurs@exchange.example>")
    named_host = re.fullmatch(r"[\w.-]*[a-z]", public.hostname or "")
    return sender or f"Kurs <kurs@{public.hostname if named_host else 'localhost'}>"


def _secret_key() -> str:
    key = _text("SECRET_KEY")
    if key and len(key) < MIN_SECRET_LENGTH:
        raise CannotRun(f"SECRET_KEY must have at least {MIN_SECRET_LENGTH} characters")
    return key


def _venue_code() -> str:
    code = _text("KURS_VENUE_CODE") or "KURS"
    if not re.fullmatch(r"[A-Z0-9]{4}", code):
        raise CannotRun(f"KURS_VENUE_CODE must be four capital letters or digits, as a MIC is, not {code!r}")
    return code


def _seconds(name: str, default: int) -> int:
    text = _text(name) or str(default)
    if not re.fullmatch(r"[0-9]{1,4}", text) or not 1 <= int(text) <= 3600:
        raise CannotRun(f"{name} must be a whole number of seconds from 1 to 3600, not {text!r}")
    return int(text)


def _log_level() -> str:
    level = _text("KURS_LOG_LEVEL").lower() or "info"
    if level not in _LOG_LEVELS:
        raise CannotRun(f"KURS_LOG_LEVEL must be one of {', '.join(_LOG_LEVELS)}, not {level!r}")
    return level.upper()
