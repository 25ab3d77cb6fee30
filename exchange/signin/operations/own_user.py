"""What users change about themselves. A password is hashed before the turn starts, as hashing is slow."""

from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db.models import F, Q
from django.urls import reverse
from django_otp.oath import TOTP

from exchange.members.models import Notice, User
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import clock
from exchange.sequencer.notices import notify
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.signin import events, lockout, queries
from exchange.signin.operations import factors, links


def set_password(*, token: str, password: str) -> User:
    """Set the password through the link of an invitation or a reset."""
    user = links.user_of(token)
    hashed = _hashed(user, password)
    with sequenced(user) as turn:
        _store_password(turn, links.user_of(token), hashed)
        lockout.unlock(user)
    return user


def change_password(*, by: User, password: str) -> None:
    hashed = _hashed(by, password)
    with sequenced(by) as turn:
        _store_password(turn, by, hashed)


def _hashed(user: User, password: str) -> str:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refusal("invalid", "%(text)s", field="password", text=" ".join(error.messages)) from None
    return make_password(password)


def _store_password(turn: Turn, user: User, hashed: str) -> None:
    links.void(user)
    User.objects.filter(pk=user.pk).update(password=hashed, invited=False)
    if user.invited:
        turn.journal(events.UserJoined(**events.user_fields(user)))
    else:
        turn.journal(events.UserPasswordChanged(**events.user_fields(user)))
        notify_of_security_change(turn, user, Phrase("Your password was changed"))
    end_sign_ins(turn, user)


def end_sign_ins(turn: Turn, user: User) -> None:
    """Sign the user out everywhere, open streams included."""
    User.objects.filter(pk=user.pk).update(sign_in_generation=F("sign_in_generation") + 1)
    user.refresh_from_db()
    turn.concerns_everyone()


def sign_out_everywhere(*, by: User) -> None:
    with sequenced(by) as turn:
        turn.journal(events.UserSignedOutEverywhere(**events.user_fields(by)))
        end_sign_ins(turn, by)


def notify_of_security_change(turn: Turn, user: User, subject: Phrase) -> None:
    """Send the user a security notice."""
    body = Phrase("If you did not expect this, tell your supervising broker or the exchange's board at once.")
    notify(turn, Q(pk=user.pk), "security", subject, body, link=reverse("own-settings"))


def turn_on_second_factor(*, by: User, key: str, code: str) -> list[str]:
    """Register the authenticator app that holds `key`. Returns recovery codes, which cannot be read again."""
    device = factors.unsaved_device(by, key)
    code = factors.plain(code)
    app = TOTP(device.bin_key, device.step, device.t0, device.digits)
    if not (code.isascii() and code.isdigit() and app.verify(int(code), device.tolerance)):
        raise Refusal("invalid", "The code is wrong. Check that the phone's clock is right.", field="code")
    device.last_t = app.t()
    with sequenced(by) as turn:
        if factors.is_on(by):
            raise Refusal("wrong_state", "Two-step sign-in is on already.")
        device.save()
        turn.journal(events.UserSecondFactorOn(**events.user_fields(by)))
        notify_of_security_change(turn, by, Phrase("Two-step sign-in was set up for you"))
        end_sign_ins(turn, by)
        return factors.make_recovery_codes(by)


def turn_off_second_factor(*, by: User) -> None:
    with sequenced(by) as turn:
        if factors.is_required(by):
            raise Refusal("not_allowed", "The exchange's staff must use two-step sign-in.")
        _require_second_factor(by)
        factors.remove(by)
        turn.journal(events.UserSecondFactorOff(**events.user_fields(by)))
        notify_of_security_change(turn, by, Phrase("Your two-step sign-in was turned off"))


def give_up_app(*, by: User) -> None:
    """Remove the app, for a move to another phone. Staff must set up the new one before they can sign in again."""
    with sequenced(by) as turn:
        _require_second_factor(by)
        factors.remove(by)
        turn.journal(events.UserSecondFactorReset(**events.user_fields(by)))
        notify_of_security_change(turn, by, Phrase("Your two-step sign-in was reset"))
        end_sign_ins(turn, by)


def renew_recovery_codes(*, by: User) -> list[str]:
    with sequenced(by) as turn:
        _require_second_factor(by)
        turn.journal(events.UserRecoveryCodesRenewed(**events.user_fields(by)))
        return factors.make_recovery_codes(by)


def _require_second_factor(user: User) -> None:
    if not factors.is_on(user):
        raise Refusal("wrong_state", "Two-step sign-in is not on.")


def choose_language(*, by: User, language: str) -> User:
    """Set the language of pages and e-mail. A preference is not journalled, so this takes no turn."""
    by.language = language
    by.save(update_fields=["language"])
    return by


def mark_read(*, by: User, notice_id: int) -> Notice:
    """Reading a notice is not journalled, so this takes no turn."""
    queries.inbox(by).filter(pk=notice_id, read_at=None).update(read_at=clock.now())
    return queries.notice_of(by, notice_id)


def mark_all_read(*, by: User, up_to: int | None = None) -> int:
    """Returns how many were unread."""
    return queries.inbox(by).filter(Q(pk__lte=up_to) if up_to else Q(), read_at=None).update(read_at=clock.now())
