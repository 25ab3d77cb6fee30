"""The hook through which imports reach Celery, which `exchange.runtime` sets up in a higher layer."""

from collections.abc import Callable

from exchange.hooks import Hook

# Sends the Celery task of this name at once. With the broker down it only logs, and beat sends the task later.
SEND_TASK = Hook[Callable[[str], None]]("send_task")
