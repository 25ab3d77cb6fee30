"""Celery: beat sends a tick each second, and a worker runs whatever the database says is due.

A message carries no work of its own, so a lost or doubled one does no harm.
"""

import logging
import os
import signal
import sys
import warnings
from typing import Any

from celery import Celery, Task, beat, signals
from celery.exceptions import SecurityWarning

from exchange.runtime import config
from exchange.runtime.errors import first_line

logger = logging.getLogger(__name__)

QUEUE = "kurs"
# With no worker to take them, beat sends no more than this.
MAX_WAITING = 10
_TASK_MODULES = ["exchange.sequencer.tasks", "exchange.members.tasks", "exchange.imports.tasks"]
# By the tasks' released names, which stay as they are when a module moves.
_EVERY_SECONDS = {
    "exchange.markets.tasks.tick": 1,
    "exchange.members.tasks.send_mail": 2,
    "exchange.site.imports.tasks.run_imports": 5,
}


class DatabaseTask(Task):  # type: ignore[misc]
    def __call__(self) -> None:
        from django.db import InterfaceError, OperationalError, connection

        try:
            self.run()
        except (OperationalError, InterfaceError) as error:
            logger.warning("%s waits for the database: %s", self.name, first_line(error))
        finally:
            connection.close()


class Scheduler(beat.Scheduler):  # type: ignore[misc]
    """Connects for each message, and so resumes within a second of the broker's return."""

    producer = None
    _broker_was_up = True

    def apply_entry(self, entry: Any, producer: object = None) -> None:
        try:
            with self.app.connection_for_write() as broker:
                broker.ensure_connection(max_retries=0)
                if self.app.amqp.queues[QUEUE](broker.default_channel).queue_declare().message_count < MAX_WAITING:
                    self.app.send_task(entry.task, connection=broker, retry=False, ignore_result=True, expires=30)
            self._broker_was_up = True
        except Exception as error:
            # Each transport has errors of its own, and none may end beat.
            if self._broker_was_up:
                logger.warning("the broker is unavailable: %s", first_line(error))
            self._broker_was_up = False


def make_app() -> Any:
    # With a receiver here, Celery leaves the logging alone.
    signals.setup_logging.connect(lambda **_details: None, weak=False)
    # Celery's Django support would load Django into beat too, and close the pool after each task.
    app = Celery("kurs", broker=config.read().broker_url, task_cls=DatabaseTask, fixups=[])
    app.conf.update(
        beat_schedule={task: {"task": task, "schedule": seconds} for task, seconds in _EVERY_SECONDS.items()},
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options={"socket_timeout": 5, "socket_connect_timeout": 3},
        task_default_queue=QUEUE,
        task_ignore_result=True,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_redirect_stdouts=False,
    )
    return app


def send_now(task: str) -> None:
    """Send a task from a web node, which must not wait for a broker that is down."""
    timeouts = {"socket_timeout": 1, "socket_connect_timeout": 1}
    try:
        with (
            Celery(broker=config.read().broker_url, set_as_current=False, fixups=[]) as app,
            app.connection_for_write(transport_options=timeouts) as broker,
        ):
            broker.ensure_connection(max_retries=0)
            app.send_task(task, queue=QUEUE, connection=broker, retry=False, ignore_result=True, expires=60)
    except Exception as error:
        # Each transport has errors of its own.
        logger.warning("%s waits for the broker: %s", task, first_line(error))


def run_worker() -> None:
    # Celery's warning about root is about pickle, which is not accepted here.
    warnings.simplefilter("ignore", SecurityWarning)
    # Logs go to standard error. All that Celery prints to standard output is its shutdown message.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    app = make_app()
    app.conf.imports = _TASK_MODULES
    # Each task runs once at a time, so a mail server that hangs holds one thread and ticks have the others.
    options = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    worker = app.Worker(pool_cls="threads", concurrency=4, quiet=True, **options)
    worker.start()
    sys.exit(worker.exitcode)


def run_beat() -> None:
    signal.signal(signal.SIGTERM, lambda *_details: sys.exit())
    beat.Service(make_app(), max_interval=1, scheduler_cls=Scheduler).start()
