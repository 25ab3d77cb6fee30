from datetime import timedelta

import pytest
from django.db.models import F

from exchange.members.models import Notice
from exchange.membership.models import Application
from exchange.membership.operations import applications
from exchange.sequencer.models import Entry, IdempotencyRecord
from tests.support.exchange import pick, refusal
from tests.support.membership import APPLICATION, LEI, NIP


def apply(number, address="192.0.2.1", by=None):
    return applications.apply(by=by, network_address=address, **APPLICATION | {"name": f"Firm {number}"})


def test_accepting_enters_the_firm_invites_its_contact_and_opens_checklists(ex):
    with refusal("invalid"):
        ex.post(None, "/applications", **APPLICATION, markets=["RIF"])
    sent = ex.post(None, "/applications", **APPLICATION, markets=["RIF", "RPM"], nip=NIP, lei=LEI)
    assert not Notice.objects.exclude(mail_due_at=None), "the public form must cause no mail"
    path, body = f"/applications/{sent['id']}/accept", {"code": "WIND", "reason": "Documents seen"}
    with refusal("not_found"):
        ex.call("registrar", "POST", path, body)
    with refusal("duplicate"):
        ex.post("board", path, code="A", reason="Taken code")
    first, again = (ex.call("board", "POST", path, body, **{"Idempotency-Key": "k"}) for _time in range(2))

    assert pick(first["application"], "status", "member") == ("accepted", "WIND")
    assert again["invitation_link"] is None
    token = first["invitation_link"].rpartition("/")[2]
    assert token not in str([*Entry.objects.values(), *IdempotencyRecord.objects.values()])
    assert [pick(user, "role", "invited") for user in ex.all("board", "/users?member=WIND")] == [
        ("supervising_broker", True)
    ]
    assert [row["market"] for row in ex.all("board", "/admission-requests")] == ["RPM", "RIF"]
    with refusal("wrong_state"):
        ex.post("board", f"/applications/{sent['id']}/reject", reason="Too late")


def test_the_registrar_decides_applications_for_a_register_account(ex):
    first, second = apply(1), apply(2)
    ex.post("registrar", f"/applications/{first.pk}/accept", code="R", reason="Documents seen")
    ex.post("registrar", f"/applications/{second.pk}/reject", reason="No such firm")
    assert [user["role"] for user in ex.all("registrar", "/users")] == ["holder"]
    assert [row["status"] for row in ex.all("registrar", "/applications")] == ["accepted", "rejected"]


@pytest.mark.parametrize("addresses", [["192.0.2.1"] * 4, [f"2001:db8::{host}" for host in range(1, 5)]])
def test_one_sender_applies_three_times_an_hour_and_a_repeat_counts_once(ex, addresses):
    ids = [apply(number, address).pk for number, address in enumerate(addresses[:3])]
    assert apply(0, addresses[0]).pk == ids[0]
    with refusal("throttled"):
        apply(3, addresses[3])
    assert apply(4, "192.0.2.200")
    assert apply(5, addresses[0], by=ex.user("board"))
    Application.objects.update(received_at=F("received_at") - timedelta(hours=1))
    assert apply(3, addresses[3])


@pytest.mark.parametrize("limit", ["MOST_AN_HOUR", "MOST_WAITING"])
def test_all_senders_together_are_bounded(ex, monkeypatch, limit):
    monkeypatch.setattr(applications, limit, 2)
    apply(1, "192.0.2.1"), apply(2, "192.0.2.2")
    with refusal("throttled"):
        apply(3, "192.0.2.3")
