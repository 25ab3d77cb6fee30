"""Firms, people and forms for the tests of membership and sign-in."""

import re
import time
from base64 import b32decode

from django_otp.oath import TOTP

from exchange.members import keys
from exchange.members.models import User
from exchange.membership.operations import users
from exchange.signin.operations import own_user
from tests.support.browser import client_for, post_form

# Made up, with the right check digits.
NIP, OTHER_NIP, LEI = "1234563218", "1111111111", "259400TESTFIRM000042"
PASSWORD = "five quiet windmills turn"
APPLICATION = {
    "name": "Fictional Wind",
    "address": "1 Example Street",
    "contact_name": "Contact",
    "contact_email": "contact@wind.example",
}


def send(client, path, /, **fields):
    return post_form(client, path, fields, confirmed=False)


def page_of(ex, who):
    return client_for(ex.user(who))


def join(ex, name, role, member=None, **more):
    """A user who was invited by the board and has a password, and a key under `name`."""
    invitation = users.invite(
        by=ex.user("board"), email=f"{name}@firm.example", name=name, role=role, member=member, **more
    )
    own_user.set_password(token=invitation.link.rpartition("/")[2], password=PASSWORD)
    user = User.objects.get(name=name)
    ex.keys[name] = keys.issue(user, name="test", read_only=False)[1]
    return user


def sign_in(user, password=PASSWORD, client=None, **meta):
    client = client or client_for(None, **meta)
    return client, client.post("/sign-in", {"email": user.email, "password": password})


def is_signed_in(client):
    return client.get("/me").status_code == 200


def app_code(key, steps_ahead=0):
    """What an authenticator app shows, given the key as the page prints it."""
    app = TOTP(b32decode(key.replace(" ", "")))
    app.time = time.time() + 30 * steps_ahead
    return f"{app.token():06}"


def shown(response, element):
    return re.search(f'id="{element}">([^<]+)', response.text)[1]
