"""The database, the broker and the secret key."""

import os

import dj_database_url

SECRET_KEY = os.environ.get("SECRET_KEY", "development")
ALLOWED_HOSTS = ["127.0.0.1", "localhost"]
LOCK_TIMEOUT_SECONDS = 60
DATABASES = {"default": dj_database_url.config(default="postgresql:///kurs")}
# Django's default turns prepared statements off; the sequencer asks for them.
DATABASES["default"].setdefault("OPTIONS", {})["prepare_threshold"] = 5
