"""The database, mail, logs, the public address and the secret key."""

from typing import Any as _Any

from psycopg.conninfo import conninfo_to_dict as _conninfo_to_dict

from exchange.runtime import config as _config
from exchange.runtime import logs as _logs
from exchange.runtime.folder import new_secret as _new_secret

_found = _config.read()

DATA_DIR = _found.folder.path
PUBLIC_URL = _found.public_url
SANDBOX_KEY = _found.sandbox_key
METRICS_TOKEN = _found.metrics_token
TRUSTED_PROXIES = _found.trusted_proxies
VENUE_CODE = _found.venue_code
DEMO = _found.demo
LOGGING = _logs.settings(_found.log_level)

# Every command that signs anything creates the data folder's key first. The throwaway key is for `check` and the like.
SECRET_KEY = _found.secret_key or _found.folder.secret_key() or _new_secret()
ALLOWED_HOSTS = [*_found.allowed_hosts, "127.0.0.1", "localhost", "[::1]"]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
WSGI_APPLICATION = "exchange.site.asgi.wsgi_application"
WEB_SERVER = "exchange.site.asgi.server"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]

_https = PUBLIC_URL.startswith("https:")
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = _https
SECURE_SSL_HOST = PUBLIC_URL.partition("://")[2] if _https else None
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _https else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _https

MAX_BODY_BYTES = 2 * 1024 * 1024
# A file of 20 MiB and the form around it, on a path that has a segment `import` or `imports`.
MAX_UPLOAD_BYTES = DATA_UPLOAD_MAX_MEMORY_SIZE = 21 * 1024 * 1024
UPLOAD_PATHS = r"/imports?(/|$)"

LOCK_TIMEOUT_SECONDS = _found.lock_timeout_seconds
# Read by libpq's own rules, which allow several hosts.
_given = _conninfo_to_dict(_found.database_url)
_NAMES = {"NAME": "dbname", "USER": "user", "PASSWORD": "password", "HOST": "host", "PORT": "port"}
_server: dict[str, _Any] = {setting: _given.pop(name, "") for setting, name in _NAMES.items()}
DATABASES = {"default": {"ENGINE": "exchange.site.database", **_server}}
DATABASES["default"]["OPTIONS"] = {
    # Django's default turns prepared statements off; the sequencer asks for them.
    "prepare_threshold": 5,
    "application_name": "kurs",
    "pool": {"min_size": 1, "max_size": 32, "timeout": 10, "max_idle": 60, "reconnect_timeout": 1},
    # A server that has vanished from the network is given up in seconds.
    "connect_timeout": 3,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 10_000,
    **({"target_session_attrs": "read-write"} if "," in _server["HOST"] else {}),
    **_given,
    # The idle time-out ends the transaction of a frozen process, which frees the venue's lock.
    "options": f"-c lock_timeout={LOCK_TIMEOUT_SECONDS}s"
    f" -c idle_in_transaction_session_timeout={_found.stuck_timeout_seconds}s {_given.get('options', '')}",
}

DEFAULT_FROM_EMAIL = SERVER_EMAIL = _found.email_from
EMAIL_FILE_PATH = _found.folder.mail
EMAIL_TIMEOUT = 20
globals().update(_found.mail_settings())
