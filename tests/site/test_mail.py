import email
import email.policy
import socket
import threading
from datetime import timedelta

import pytest
from aiosmtpd.controller import Controller
from django.db import connection
from django.utils import timezone

from exchange.members import mail
from exchange.members.models import Notice, User
from exchange.runtime import config
from exchange.sequencer.runner import sequenced
from tests.support.membership import APPLICATION, page_of, send
from tests.support.processes import free_port


class Mailbox:
    def __init__(self, port):
        self.messages, self.refused = [], set()
        self.server = Controller(self, hostname="127.0.0.1", port=port)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refused:
            return "550 no such mailbox"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@pytest.fixture
def port(ex, settings, monkeypatch):
    """Where EMAIL_URL points. Nothing listens there yet."""
    number = free_port()
    monkeypatch.setenv("EMAIL_URL", f"smtp://127.0.0.1:{number}")
    for name, value in config.read().mail_settings().items():
        setattr(settings, name, value)
    settings.PUBLIC_URL = "https://exchange.example"
    return number


@pytest.fixture
def mailbox(port):
    box = Mailbox(port)
    box.server.start()
    yield box
    box.server.stop()


def notice_to(user, subject="Deal", **more):
    texts = {
        "subjects": {"en": subject, "pl": "Transakcja pozasesyjna"},
        "bodies": {"en": "Confirm.", "pl": "Potwierdź."},
    }
    usual = {"at": timezone.now(), "kind": "test", "link": "/otc/7", "mail_due_at": timezone.now()}
    return Notice.objects.create(user=user, **texts | usual | more)


def test_a_notice_is_mailed_once_in_its_readers_language_with_a_whole_link(ex, mailbox):
    User.objects.filter(name="B").update(language="pl")
    notice_to(ex.user("A"))
    notice_to(ex.user("B"))
    notice_to(ex.user("C"), mail_due_at=None)
    assert (mail.send_due(), mail.send_due()) == (2, 0)
    assert [(one["To"], one["Subject"], one.get_content().split()) for one in mailbox.messages] == [
        ("a@member.example", "[Kurs] Deal", ["Confirm.", "https://exchange.example/otc/7"]),
        ("b@member.example", "[Kurs] Transakcja pozasesyjna", ["Potwierdź.", "https://exchange.example/otc/7"]),
    ]
    assert Notice.objects.filter(mailed_at__isnull=False, mail_due_at=None).count() == 2


def test_a_rejected_applicant_gets_the_reason_unless_the_board_withholds_it(ex, mailbox):
    for name, form in [("Real", {"tell_contact": "on"}), ("False", {})]:
        sent = ex.post(None, "/applications", **APPLICATION | {"name": name}, language="pl")
        send(page_of(ex, "board"), f"/membership/applications/{sent['id']}/reject", reason="Brak odpisu z KRS", **form)
    assert [row["status"] for row in ex.all("board", "/applications")] == ["rejected"] * 2
    assert mail.send_due() == 1
    [message] = mailbox.messages
    assert (message["To"], message["Content-Language"]) == ("contact@wind.example", "pl")
    assert message["Subject"].strip() == "[Kurs] Wniosek o członkostwo został odrzucony"
    assert "Brak odpisu z KRS" in message.get_content() and "Real" not in message.get_content()


def test_what_a_user_typed_cannot_add_a_header(ex, mailbox):
    notice_to(ex.user("A"), "Deal\r\nBcc: other@member.example\u2028x")
    mail.send_due()
    [message] = mailbox.messages
    assert (message["Subject"], message["Bcc"]) == ("[Kurs] Deal Bcc: other@member.example x", None)


def test_a_refused_address_or_a_revoked_user_holds_up_nobody(ex, mailbox):
    mailbox.refused.add("a@member.example")
    User.objects.filter(name="B").update(is_active=False)
    for member in "ABC":
        notice_to(ex.user(member))
    assert mail.send_due() == 1
    assert [message["To"] for message in mailbox.messages] == ["c@member.example"]
    assert [notice.user.name for notice in Notice.objects.exclude(mail_due_at=None)] == ["A"]


def test_mail_waits_ever_longer_for_a_server_that_is_down_and_goes_when_it_is_back(ex, port):
    notice = notice_to(ex.user("A"))
    for pause in (15, 30, 60):
        before = timezone.now()
        assert mail.send_due() == 0
        notice.refresh_from_db()
        assert before <= notice.mail_due_at - timedelta(seconds=pause) <= timezone.now()
        Notice.objects.update(mail_due_at=before)
    box = Mailbox(port)
    box.server.start()
    try:
        assert mail.send_due() == len(box.messages) == 1
    finally:
        box.server.stop()


def test_mail_is_given_up_after_the_last_attempt(ex, port):
    notice_to(ex.user("A"), mail_attempts=mail.MAX_ATTEMPTS - 1)
    mail.send_due()
    assert Notice.objects.values_list("mail_due_at", "mailed_at").get() == (None, None)


def test_a_server_that_hangs_holds_no_lock_and_no_second_worker_sends_the_same(ex, port):
    def send():
        mail.send_due()
        connection.close()

    notice_to(ex.user("A"))
    with socket.create_server(("127.0.0.1", port)) as silent:
        silent.settimeout(30)
        sender = threading.Thread(target=send)
        sender.start()
        with silent.accept()[0]:
            with sequenced(None):
                assert Notice.objects.select_for_update(nowait=True).get().mail_attempts == 1
            assert mail.send_due() == 0
    sender.join()
    assert Notice.objects.values_list("mail_attempts", "mailed_at").get() == (1, None)


def test_without_a_server_mail_is_written_to_the_data_folder(ex, settings, test_folder):
    settings.EMAIL_BACKEND = config.read().mail_settings()["EMAIL_BACKEND"]
    notice_to(ex.user("A"), "Written to a file")
    mail.send_due()
    assert any("Subject: [Kurs] Written to a file" in file.read_text() for file in test_folder.mail.iterdir())
