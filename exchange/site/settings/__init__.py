"""Django settings, by topic. What an operator may change comes from the environment."""

from exchange.site.settings.api import *  # noqa: F403
from exchange.site.settings.apps import *  # noqa: F403
from exchange.site.settings.hooks import *  # noqa: F403
from exchange.site.settings.pages import *  # noqa: F403
from exchange.site.settings.services import *  # noqa: F403
from exchange.site.settings.signin import *  # noqa: F403
