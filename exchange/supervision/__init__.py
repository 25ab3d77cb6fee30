"""Conduct on the markets: erroneous trades, market makers, position limits, audit and surveillance."""
