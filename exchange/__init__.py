"""The exchange proper: members, markets, trading, publication and supervision."""

from exchange import deprecated

deprecated.install()
