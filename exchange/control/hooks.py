"""What the control room asks of the apps above it."""

from exchange.hooks import Hook
from exchange.markets.parameters import Parameter

# The minute of the day at which clearing runs. Every session must close before it.
CLEARING_TIME = Hook[Parameter]("clearing_time")
