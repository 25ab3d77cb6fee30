from exchange.members.roles import ANYONE
from exchange.web.pages import Page


class Banners(Page):
    """The banners alone, which open pages fetch when something changes for everyone."""

    roles = ANYONE
    template_name = "web/banners.html"
