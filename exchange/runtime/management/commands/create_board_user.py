import getpass
import sys
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError
from django.utils import translation

from exchange.markets.operations import enrolment
from exchange.members.models import User
from exchange.members.roles import Role
from exchange.rules.refusal import Refusal
from exchange.runtime import parts
from exchange.sequencer.runner import sequenced


class Command(BaseCommand):
    help = "Create a board user. The password is asked for, or read from standard input when that is no terminal."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--email", help="asked for if left out")
        parser.add_argument("--name", help="asked for if left out")
        parser.add_argument("--language", choices=list(dict(settings.LANGUAGES)), default=settings.LANGUAGE_CODE)

    def handle(self, *, email: str | None, name: str | None, language: str, **options: Any) -> None:
        try:
            email, name = (email or input("E-mail address: ")).strip(), (name or input("Name: ")).strip()
            with translation.override("en"):
                draft = User(email=email, name=name, role=Role.BOARD)
                draft.clean_fields(exclude=["password"])
                password = _ask_password()
                validate_password(password, draft)
            parts.prepare("any")
            hashed = make_password(password)
            with sequenced(None) as turn:
                turn.author = "command line"
                enrolment.add_user(turn, email=email, name=name, role=Role.BOARD, password=hashed, language=language)
        except EOFError:
            raise CommandError("the e-mail address, the name and the password are all needed") from None
        except ValidationError as error:
            with translation.override("en"):
                faults = error.message_dict if hasattr(error, "error_dict") else {"password": error.messages}
            raise CommandError(" ".join(f"{field}: {' '.join(why)}" for field, why in faults.items())) from None
        except Refusal as refusal:
            raise CommandError(str(refusal.phrase)) from None
        self.stdout.write(f"{email.lower()} can now sign in as the board.")


def _ask_password() -> str:
    if not sys.stdin.isatty():
        password = input()
    elif (password := getpass.getpass()) != getpass.getpass("Password again: "):
        raise CommandError("the two passwords differ")
    if not password:
        raise ValidationError("It cannot be empty.")
    return password
