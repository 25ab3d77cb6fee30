"""What the runtime registers with the apps below it."""

from exchange.imports.hooks import SEND_TASK
from exchange.runtime import scheduler

SEND_TASK.register(scheduler.send_now)
