"""Validating and normalising NIPs, LEIs, e-mail addresses, names and codes, for pages, the API and imports alike."""

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from stdnum import lei as iso_lei
from stdnum.pl import nip as polish_nip

from exchange.members.models import CODE_LENGTH, validate_code
from exchange.rules.refusal import Refusal

LEI_LENGTH = 20
EMAIL_LENGTH = 254
# The longest NIP or LEI as typed, with spaces, hyphens and a country's prefix.
TYPED_LENGTH = 32


def nip(text: str) -> str:
    """Ten digits, or nothing: a foreign firm has no NIP."""
    if not text.strip():
        return ""
    if not (polish_nip.is_valid(text) and polish_nip.compact(text).strip("0")):
        raise Refusal("invalid", "A NIP has ten digits, and its check digit must agree.", field="nip")
    return str(polish_nip.compact(text))


def lei(text: str) -> str:
    if not text.strip():
        return ""
    # stdnum verifies only the check digits, so a shorter code could pass.
    compact = str(iso_lei.compact(text))
    if not (len(compact) == LEI_LENGTH and compact.isascii() and iso_lei.is_valid(compact)):
        raise Refusal("invalid", "An LEI has twenty letters and digits, and its check digits must agree.", field="lei")
    return compact


def email(text: str, *, field: str = "email") -> str:
    text = text.strip().lower()
    try:
        validate_email(text if len(text) <= EMAIL_LENGTH else "")
    except ValidationError:
        raise Refusal("invalid", "This is not an e-mail address.", field=field) from None
    return text


def bounded(text: str, *, most: int, field: str) -> str:
    if len(text := text.strip()) > most:
        raise Refusal("invalid", "This may have at most %(most)s characters.", field=field, most=most)
    return text


def name(text: str, *, most: int, field: str = "name") -> str:
    if not text.strip():
        raise Refusal("invalid", "A name is needed.", field=field)
    return bounded(text, most=most, field=field)


def code(text: str) -> str:
    try:
        validate_code(text if len(text) <= CODE_LENGTH else "")
    except ValidationError:
        raise Refusal(
            "invalid",
            "A code has up to %(most)s letters, digits, hyphens and underscores.",
            field="code",
            most=CODE_LENGTH,
        ) from None
    return text
