import io

import pytest
from django.core.management import CommandError, call_command

from exchange.members.models import User
from exchange.sequencer.models import Entry

GOOD = "plenty long and unusual 7"


@pytest.fixture
def create(ex, monkeypatch):
    def run(email, password):
        monkeypatch.setattr("sys.stdin", io.StringIO(password))
        call_command("create_board_user", email=email, name="Chair")

    return run


def test_the_user_has_its_password_and_is_in_the_journal(create):
    create("chair@exchange.example", GOOD)
    assert User.objects.get(email="chair@exchange.example", role="board").check_password(GOOD)
    assert Entry.objects.values_list("kind", "author").latest("seq") == ("user.added", "command line")


@pytest.mark.parametrize(
    ("email", "password", "cause"),
    [
        ("chair", GOOD, "email: Enter a valid email address"),
        ("board@exchange.example", GOOD, "already a user"),
        ("chair@exchange.example", "short", "password: .*too short"),
        ("chair@exchange.example", "", "all needed"),
    ],
)
def test_bad_details_create_nobody(create, email, password, cause):
    with pytest.raises(CommandError, match=cause):
        create(email, password)
    assert not User.objects.filter(name="Chair")
