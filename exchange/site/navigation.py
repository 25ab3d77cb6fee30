from exchange.site.demo.views import banner

BANNERS = [banner]
