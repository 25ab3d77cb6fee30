"""What clearing registers with the apps below it."""

from clearing import parameters, steps
from exchange.control.hooks import CLEARING_TIME
from exchange.supervision.hooks import CLEARING_RUN

CLEARING_RUN.register(steps.RUN)
CLEARING_TIME.register(parameters.CLEARING_TIME)
