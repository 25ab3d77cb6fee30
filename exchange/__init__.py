"""The exchange proper: members, markets, trading, publication and supervision."""
