from exchange.site.settings import *  # noqa: F403

ROOT_URLCONF = "benchmarks.server.urls"
# After the front, which the API does not pass.
MIDDLEWARE.insert(1, "benchmarks.server.counting.count_queries")  # noqa: F405
