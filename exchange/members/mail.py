"""Mailing notices, after the commit that wrote them and with no lock held."""

import hashlib
import logging
import smtplib
from contextlib import suppress
from datetime import timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone, translation

from exchange.members.language import in_readers_language
from exchange.members.models import Notice

logger = logging.getLogger(__name__)

# Few enough that a worker asked to stop need not wait long.
BATCH = 100
FIRST_RETRY = timedelta(seconds=15)
LONGEST_RETRY = timedelta(hours=1)
# About four days of trying. The notice stays in the inbox.
MAX_ATTEMPTS = 100
# How long a worker's claim on a notice lasts. If that worker dies, another takes the notice afterwards.
LEASE = timedelta(minutes=5)


def send_due() -> int:
    """Mail what is due, oldest first, and return how many went."""
    sent = 0
    server = get_connection()
    try:
        for _count in range(BATCH):
            notice = _claim()
            if notice is None:
                break
            if notice.user and not notice.user.is_active:
                _claimed(notice).update(mail_due_at=None)
                continue
            try:
                server.open()
                server.send_messages([compose(notice)])
            except (OSError, ValueError) as error:
                _schedule_retry(notice, error)
                # Unless only this message is at fault, the rest would fail alike.
                if not isinstance(error, ValueError | smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError):
                    break
            else:
                _claimed(notice).update(mail_due_at=None, mailed_at=timezone.now())
                sent += 1
    finally:
        with suppress(OSError):
            server.close()
    return sent


def _claim() -> Notice | None:
    due = Notice.objects.filter(mail_due_at__lte=timezone.now()).order_by("mail_due_at", "id")
    with transaction.atomic(durable=True):
        notice = due.select_related("user").select_for_update(skip_locked=True, no_key=True, of=["self"]).first()
        if notice:
            notice.mail_due_at = timezone.now() + LEASE
            notice.mail_attempts += 1
            notice.save(update_fields=["mail_due_at", "mail_attempts"])
    return notice


def _claimed(notice: Notice) -> QuerySet[Notice]:
    # Match the lease too: after a sandbox reset, the id may belong to another notice.
    return Notice.objects.filter(id=notice.id, mail_due_at=notice.mail_due_at)


def _schedule_retry(notice: Notice, error: Exception) -> None:
    given_up = notice.mail_attempts >= MAX_ATTEMPTS
    pause = min(FIRST_RETRY * 2 ** min(notice.mail_attempts - 1, 10), LONGEST_RETRY)
    _claimed(notice).update(mail_due_at=None if given_up else timezone.now() + pause)
    logger.log(
        logging.ERROR if given_up else logging.WARNING,
        "mail %s: %r",
        "was given up" if given_up else "will be tried again",
        error,
        extra={"notice": notice.id, "attempts": notice.mail_attempts},
    )


def compose(notice: Notice) -> EmailMessage:
    language = notice.user.language if notice.user else next(iter(notice.subjects))
    with translation.override(language):
        subject, body = in_readers_language(notice.subjects), in_readers_language(notice.bodies)
    # A subject may quote what a user typed, line breaks and all.
    subject = " ".join("".join(c if c.isprintable() else " " for c in subject).split())
    link = f"{settings.PUBLIC_URL}/{notice.link.lstrip('/')}"
    # The same on each attempt, so that a mailbox can drop a message that arrives twice.
    identity = hashlib.sha256(f"{notice.id} {notice.user_id} {notice.at.timestamp()}".encode()).hexdigest()[:32]
    return EmailMessage(
        subject=f"[Kurs] {subject[:200]}",
        body=f"{body}\n\n{link}\n",
        to=[notice.user.email if notice.user else notice.address],
        headers={
            "Message-ID": f"<{identity}@{urlsplit(settings.PUBLIC_URL).hostname}>",
            "Auto-Submitted": "auto-generated",
            "Content-Language": language,
        },
    )
