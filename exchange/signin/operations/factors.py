"""The second factor: codes from an authenticator app, and recovery codes. Both are django-otp's devices."""

import secrets
from base64 import b32encode

from django.db import transaction
from django.db.models import Exists, OuterRef
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from exchange.members.keys import digest
from exchange.members.models import User
from exchange.members.roles import STAFF
from exchange.sequencer.queries import is_sandbox

RECOVERY_CODES = 10
_APP_DIGITS = 6
# The length of django-otp's column for a recovery code.
_STORED_LENGTH = 16


def is_required(user: User) -> bool:
    return user.role in STAFF and not is_sandbox()


def is_on(user: User) -> bool:
    return bool(TOTPDevice.objects.filter(user=user, confirmed=True).exists())


def is_on_annotation() -> Exists:
    """`is_on`, to annotate a query of users with."""
    return Exists(TOTPDevice.objects.filter(user=OuterRef("pk"), confirmed=True))


def new_key() -> str:
    return secrets.token_hex(20)


def unsaved_device(user: User, key: str) -> TOTPDevice:
    """A device that is saved only once its owner has typed a code from it."""
    return TOTPDevice(user=user, name="app", key=key, confirmed=True)


def key_to_type(key: str) -> str:
    """The key in Base32, for a user who cannot scan the QR code."""
    return _grouped(b32encode(bytes.fromhex(key)).decode(), " ")


def _grouped(text: str, separator: str) -> str:
    return separator.join(text[start : start + 4] for start in range(0, len(text), 4))


def plain(code: str) -> str:
    """A typed code in lower case, without spaces and hyphens."""
    return "".join(code.split()).replace("-", "").lower()


def _stored_digest(code: str) -> str:
    return digest(plain(code))[:_STORED_LENGTH]


def verify(user: User, code: str) -> bool:
    """Check an app's code or a recovery code, and use it up.

    This commits by itself, so that django-otp's delay after a wrong code is stored even though the request is refused.
    """
    code = plain(code)
    model, token = (TOTPDevice, code) if len(code) == _APP_DIGITS else (StaticDevice, _stored_digest(code))
    with transaction.atomic(durable=True):
        device = model.objects.select_for_update().filter(user=user, confirmed=True).first()
        return bool(device and device.verify_token(token))


def make_recovery_codes(user: User) -> list[str]:
    """Replace the user's recovery codes. Each is 80 random bits, stored as a digest."""
    StaticDevice.objects.filter(user=user).delete()
    device = StaticDevice.objects.create(user=user, name="recovery")
    codes = [_grouped(b32encode(secrets.token_bytes(10)).decode().lower(), "-") for _number in range(RECOVERY_CODES)]
    StaticToken.objects.bulk_create(StaticToken(device=device, token=_stored_digest(code)) for code in codes)
    return codes


def recovery_codes_left(user: User) -> int:
    return int(StaticToken.objects.filter(device__user=user).count())


def remove(user: User) -> None:
    for model in (TOTPDevice, StaticDevice):
        model.objects.filter(user=user).delete()
