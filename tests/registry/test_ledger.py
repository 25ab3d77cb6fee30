"""The database's own guards. Each statement here is committed for real."""

import contextlib
import random

import pytest
from django.db import IntegrityError, connection

from registry import queries
from registry.models import Certificate, Holding, Posting
from tests.support.exchange import THU, TUE, ApiRefusal
from tests.support.register import holdings


def legs(*rows):
    values = ", ".join(f"(999, now(), 'trade', {row[0]}, '{row[1]}', '{row[2]}', {row[3]})" for row in rows)
    return (
        f"INSERT INTO registry_posting (seq, at, cause, certificate_id, account_id, pocket, quantity) VALUES {values}"
    )


def commit(sql):
    assert connection.get_autocommit() and not connection.in_atomic_block
    with connection.cursor() as cursor:
        cursor.execute(sql)


def test_the_database_refuses_all_but_a_balanced_posting(ex):
    ex.certify("A", 100, number="X"), ex.certify("A", 100, number="Y")
    for sql, complaint in [
        (legs((1, "B", "free", 5)), "unbalanced"),
        (legs((1, "A", "free", -5), (2, "B", "free", 5)), "unbalanced"),
        (legs((1, "A", "free", -101), (1, "B", "free", 101)), "no_negative_holding"),
        (legs((1, "A", "blocked", -1), (1, "A", "free", 1)), "no_negative_holding"),
        ("UPDATE registry_posting SET quantity = quantity * 2", "append-only"),
        ("DELETE FROM registry_posting", "append-only"),
        ("TRUNCATE registry_posting", "append-only"),
        ("UPDATE registry_certificate SET quantity = 1", "append-only"),
        ("UPDATE registry_holding SET free = 1000", "follows its ledger"),
        ("INSERT INTO registry_holding (account_id, certificate_id, free, blocked) VALUES ('B', 1, 5, 0)", "follows"),
        ("DELETE FROM registry_holding", "follows its ledger"),
        ("TRUNCATE registry_holding", "follows its ledger"),
    ]:
        with pytest.raises(IntegrityError, match=complaint):
            commit(sql)
    assert (holdings(ex, "A"), Posting.objects.count()) == ({"X": (100, 0), "Y": (100, 0)}, 4)
    commit(legs((1, "A", "free", -100), (1, "B", "free", 100)))
    assert holdings(ex, "B") == {"X": (100, 0)}


def test_recorded_is_always_free_plus_blocked_plus_redeemed(ex):
    chance, redeemed, blocks, seizures = random.Random(7), dict.fromkeys("ABC", 0), [], []
    for member in "ABC":
        ex.deposit(member, "1000.00"), ex.certify(member, 1000, number=member)

    def redeem(_member, _number, quantity):
        block = blocks.pop()
        done = ex.post(
            "registrar", f"/blocks/{block['id']}/redeem", quantity=quantity % block["quantity"] + 1, decision="D"
        )
        redeemed[block["certificate"]] += done["redeemed"]

    def seize(member, number, quantity):
        seizures.append(
            ex.post("registrar", "/seizures", account=member, certificate=number, quantity=quantity, reason="R")
        )

    moves = [
        lambda member, number, quantity: blocks.append(
            ex.post(member, "/blocks", certificate=number, quantity=quantity)
        ),
        lambda member, number, quantity: ex.trade(member, number, quantity, "30.00"),
        lambda *_terms: ex.post("registrar", f"/blocks/{blocks.pop()['id']}/release"),
        lambda *_terms: ex.post("registrar", f"/seizures/{seizures.pop()['id']}/release"),
        redeem,
        seize,
    ]
    for day in (TUE, THU, "2027-02-09"):
        ex.at(day, "12:00")
        for move in chance.choices(moves, weights=[6, 3, 1, 1, 2, 2], k=30):
            with contextlib.suppress(ApiRefusal, IndexError):
                move(chance.choice("ABC"), chance.choice("ABC"), chance.randint(1, 120))
            for certificate in Certificate.objects.all():
                held = list(Holding.objects.filter(certificate=certificate))
                found = {name: sum(getattr(holding, name) for holding in held) for name in ("free", "blocked")}
                found["redeemed"] = redeemed[certificate.number]
                assert sum(found.values()) == 1000 and queries.whereabouts(certificate) == found
    assert len(set(Posting.objects.values_list("cause", flat=True))) == 7
