"""Templates, static files and languages."""

from importlib.resources import files
from pathlib import Path

from exchange.web import catalogs

_PACKAGED = Path(__file__).resolve().parents[1] / "assets"
# A wheel carries templates, static files and catalogs inside the package; a checkout has them at the top.
ASSETS = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).resolve().parents[3]
RECOMPILE_CATALOGS = ASSETS != _PACKAGED
FONTS = Path(str(files("font_source_sans_pro"))) / "files"

LANGUAGE_CODE = "pl"
LANGUAGE_COOKIE_NAME = "language"
LOCALE_PATHS = [ASSETS / "locale"]
LANGUAGES = catalogs.languages(LOCALE_PATHS[0], LANGUAGE_CODE, compiled=not RECOMPILE_CATALOGS)

MIDDLEWARE = [
    "exchange.site.front.Front",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "exchange.web.middleware.content_security_policy",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "exchange.signin.sessions.idle_timeout",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "exchange.web.middleware.language",
    "django.contrib.messages.middleware.MessageMiddleware",
    "axes.middleware.AxesMiddleware",
]
LOGIN_URL = "sign-in"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "exchange.web.templatetags.kurs"],
        },
    }
]
FORM_RENDERER = "exchange.web.forms.Renderer"

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static", ("fonts", FONTS)]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "exchange.web.storage.VersionedStorage"},
}
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 7 * 24 * 3600

# Open event streams in one process, and for one user in it.
MAX_STREAMS = 2000
MAX_STREAMS_PER_USER = 250
