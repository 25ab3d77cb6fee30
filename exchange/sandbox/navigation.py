from exchange.sandbox.demo.views import banner
from exchange.web.navigation import BANNERS

BANNERS.register(banner)
