"""The worker's part in telling people."""

import threading

from celery import shared_task

from exchange.members import mail

_sending = threading.Lock()


@shared_task  # type: ignore[untyped-decorator]
def send_mail() -> None:
    """One at a time in a process, so that a mail server that hangs cannot take all of its threads."""
    if not _sending.acquire(blocking=False):
        return
    try:
        mail.send_due()
    finally:
        _sending.release()
