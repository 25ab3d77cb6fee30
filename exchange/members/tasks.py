"""The Celery task that mails notices."""

import threading

from celery import shared_task

from exchange.members import mail

_sending = threading.Lock()


@shared_task  # type: ignore[untyped-decorator]
def send_mail() -> None:
    """Runs in one thread of a process at a time, so that a mail server that hangs cannot block them all."""
    if not _sending.acquire(blocking=False):
        return
    try:
        mail.send_due()
    finally:
        _sending.release()
