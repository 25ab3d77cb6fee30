import os

# Nothing that the shell has set for a real exchange may reach the tests, or the processes that they start.
for _name in list(os.environ):
    if _name.startswith("KURS_") or _name in {"DATABASE_URL", "BROKER_URL", "EMAIL_URL", "SECRET_KEY"}:
        del os.environ[_name]

from exchange.site.settings import *  # noqa: E402, F403

ALLOWED_HOSTS = ["testserver", "127.0.0.1", "localhost"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
SECRET_KEY = "for tests only, and long enough to pass the check of its length"
SANDBOX_KEY = "sandbox-key"
# Until the `database` fixture names a server, there is none.
DATABASES["default"]["HOST"] = "/nonexistent"  # noqa: F405
DATABASES["default"]["OPTIONS"]["pool"] |= {"max_size": 80}  # noqa: F405
LOGGING["loggers"]["exchange.site.front"] = {"level": "WARNING"}  # noqa: F405
