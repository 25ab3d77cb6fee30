from django.apps import AppConfig
from django.conf import settings

from exchange.web import catalogs


class WebConfig(AppConfig):
    name = "exchange.web"

    def ready(self) -> None:
        if settings.RECOMPILE_CATALOGS:
            from django.utils.translation.reloader import translation_file_changed

            locale = settings.ASSETS / "locale"
            if catalogs.is_stale(locale, locale):
                catalogs.compile_catalogs(locale, locale)
                # Importing the models may have loaded the old catalog already.
                translation_file_changed(None, catalogs.compiled_path(locale, settings.LANGUAGE_CODE))
