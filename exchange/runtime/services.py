"""The embedded services, for a command that runs by itself."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from exchange.runtime import processes
from exchange.runtime.broker import Broker
from exchange.runtime.config import Config
from exchange.runtime.folder import new_secret
from exchange.runtime.postgres import Postgres


def open_folder(config: Config, *, with_key: bool = True) -> None:
    """Make the data folder and the secret key if they are missing. Whatever is written from here on is private."""
    os.umask(0o077)
    config.folder.create()
    if with_key and not config.secret_key and not config.folder.secret_key():
        config.folder.keep_secret_key(new_secret())


def embedded(config: Config, *, database: bool = True, broker: bool = True) -> list[processes.Child]:
    needed: list[processes.Child] = [Postgres(config.folder)] if database and not config.external_database else []
    return [*needed, Broker(config.folder)] if broker and not config.external_broker else needed


@contextmanager
def available(services: list[processes.Child]) -> Iterator[None]:
    """Start those of these services that no other process runs, and stop them at the end of the block."""
    try:
        for service in services:
            if service.claim():
                service.start()
                service.wait_until_ready()
            else:
                service.wait_until_ready(60)
        yield
    finally:
        processes.stop(services)
