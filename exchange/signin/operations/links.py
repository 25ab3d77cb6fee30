"""Links that set a password: an invitation, or a reset. Each expires, works once, and replaces the one before."""

import secrets
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from exchange.members.keys import digest
from exchange.members.language import in_every_language
from exchange.members.models import Notice, User
from exchange.rules.refusal import Phrase, Refusal
from exchange.signin.models import PasswordLink

INVITATION_DAYS = 7
RESET_MINUTES = 60
RESET_PAUSE = timedelta(minutes=5)
# A notice of this kind only carries a link to the mail worker. No inbox shows it.
LETTER = "password_link"


def invite(user: User) -> str:
    """Mail an invitation, and return its URL, which only the inviter may be shown."""
    body = Phrase(
        "An account on the Kurs exchange is waiting for you. Choose your password with the link below. "
        "It works once, for %(days)s days.",
        days=INVITATION_DAYS,
    )
    return _send(user, timedelta(days=INVITATION_DAYS), Phrase("Your invitation to the exchange"), body)


def offer_reset(email: str) -> None:
    """Mail a link if this is an active user's address, and none has gone to it in the last few minutes."""
    body = Phrase(
        "Choose a new password with the link below. It works once, for %(minutes)s minutes. "
        "If you did not ask for it, ignore this message: your password stays as it is.",
        minutes=RESET_MINUTES,
    )
    with transaction.atomic():
        user = User.objects.select_for_update(no_key=True).filter(email=email.strip().lower(), is_active=True).first()
        if not user or PasswordLink.objects.filter(user=user, made_at__gt=timezone.now() - RESET_PAUSE).exists():
            return
        if user.invited:
            invite(user)
        else:
            _send(user, timedelta(minutes=RESET_MINUTES), Phrase("Choose a new password"), body)


def _send(user: User, life: timedelta, subject: Phrase, body: Phrase) -> str:
    void(user)
    token = secrets.token_urlsafe(32)
    now = timezone.now()
    PasswordLink.objects.create(user=user, digest=digest(token), made_at=now, expires_at=now + life)
    path = reverse("set-password", args=[token])
    texts = {"subjects": in_every_language(subject), "bodies": in_every_language(body)}
    Notice.objects.create(user=user, at=now, kind=LETTER, link=path, read_at=now, mail_due_at=now, **texts)
    return f"{settings.PUBLIC_URL}{path}"


def void(user: User) -> None:
    """Delete the user's link, and the notice that carries it to the mail worker."""
    # Lock the user's row first, as `offer_reset` does, so that the two cannot deadlock or both leave a link.
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    PasswordLink.objects.filter(user=user).delete()
    Notice.objects.filter(user=user, kind=LETTER).delete()


def user_of(token: str) -> User:
    """The user whose password this link may set."""
    in_force = PasswordLink.objects.select_related("user").filter(expires_at__gt=timezone.now(), user__is_active=True)
    if link := in_force.filter(digest=digest(token)).first():
        return link.user
    raise Refusal("not_found", "This link has expired or has been used. Ask for a new one on the sign-in page.")
