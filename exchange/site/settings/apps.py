"""The apps, and the timetable that they make together."""

import django_stubs_ext

django_stubs_ext.monkeypatch()

PACKAGES = ["exchange", "registry", "otc", "clearing"]
INSTALLED_APPS = [
    "exchange.site",
    "exchange.runtime",
    "exchange.sandbox",
    "exchange.audit",
    "exchange.imports",
    "clearing",
    "clearing.futures",
    "otc",
    "registry",
    "exchange.membership",
    "exchange.signin",
    "exchange.supervision",
    "exchange.control",
    "exchange.publication",
    "exchange.trading",
    "exchange.web",
    "exchange.markets",
    "exchange.sequencer",
    "exchange.members",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "pgtrigger",
    "rest_framework",
    "exchange.web.api_docs",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
]

AUTH_USER_MODEL = "members.User"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
ROOT_URLCONF = "exchange.site.urls"
TIME_ZONE = "Europe/Warsaw"
USE_TZ = True

# Steps that are due at one instant run in this order. An entry names a step or a sequence of steps.
TIMETABLE = [
    "exchange.markets.steps.START_DAY",
    "exchange.trading.steps.EXPIRE_ORDERS",
    "exchange.control.steps.STEPS",
    "exchange.trading.steps.END_BALANCING",
    "exchange.trading.steps.CHANGE_PHASE",
    "otc.steps.STEPS",
    "exchange.publication.steps.STEPS",
    "exchange.supervision.steps.STEPS",
    "registry.steps.STEPS",
    "clearing.steps.STEPS",
    "clearing.futures.steps.STEPS",
    "exchange.markets.steps.REVEAL_SEED",
]
