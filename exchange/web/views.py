from typing import Any

from exchange.members.roles import ANYONE, SIGNED_IN
from exchange.web import navigation
from exchange.web.pages import Page


class Banners(Page):
    """The banners alone, which open pages fetch when something changes for everyone or for their member."""

    roles = ANYONE
    template_name = "web/banners.html"


class Menus(Page):
    """The bar's menus alone, as on the page at `path`, which open pages fetch to keep the counts current."""

    roles = SIGNED_IN
    template_name = "web/menus.html"

    def context(self) -> dict[str, Any]:
        return {"menus": navigation.menus(self.user, self.request.GET.get("path", ""))[0]}
