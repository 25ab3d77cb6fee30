"""Daily settlement prices of futures: the inputs for `rules.settlement_price`, and its output as it is stored."""
