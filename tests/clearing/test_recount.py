"""The recount notices each kind of damage, and the database refuses it in the first place."""

from contextlib import contextmanager

import pytest
from django.db import IntegrityError, connection, transaction

from clearing import recount
from exchange.sequencer.runner import sequenced
from exchange.trading.operations import cover
from tests.support.books import differences
from tests.support.exchange import EUA, GREEN, TUE

CASH_LEG = """
    INSERT INTO clearing_cashposting (seq, at, cause, book, member_id, amount_grosze, note)
    VALUES (1, now(), 'deposit', 'cash', 'A', 1, '')
"""
ALLOWANCE_LEGS = "INSERT INTO clearing_allowanceposting (seq, at, cause, account_id, instrument_id, quantity, note) "


@pytest.fixture
def books(ex):
    ex.endow("AB")
    ex.post("clearing", "/allowances", account="A", instrument=EUA, quantity=10)
    ex.at(TUE, "12:00")
    ex.trade("B", "A", 1001, "30.01")
    ex.buy("B", 7, "20.01"), ex.sell("A", 5, "40.00")
    ex.at(TUE, "15:00")
    return ex


@contextmanager
def damaged(sql):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(f"SET LOCAL session_replication_role = replica; {sql}")
        yield
        transaction.set_rollback(True)


def test_each_kind_of_damage_is_found(books):
    assert differences() == []
    for sql, checks in {
        CASH_LEG: {"cash posting", "cash balance", "stored cover"},
        "UPDATE clearing_cashbalance SET amount_grosze = 1": {"cash balance"},
        "UPDATE clearing_cashposting SET book = 'fees' WHERE book = 'bank'": {"cash balance", "fees charged"},
        "UPDATE clearing_statement SET opening_grosze = 1": {"cash in statements"},
        "UPDATE clearing_allowancebalance SET quantity = 9": {"allowance balance"},
        "DELETE FROM clearing_allowanceposting WHERE account_id IS NULL": {"posting of allowances"},
        "UPDATE registry_holding SET blocked = 1": {"blocked rights", "rights of a certificate"},
        "DELETE FROM registry_posting WHERE pocket = 'issued'": {"posting of rights"},
        "UPDATE trading_trade SET status = 'cancelled'": {"units delivered", "cash paid for trades"},
        "UPDATE trading_order SET filled = 1 WHERE status = 'open' AND side = 'buy'": {"stored cover"},
        "UPDATE trading_stockcover SET open_sells = 0": {"stored cover"},
    }.items():
        with damaged(sql):
            assert {difference.check for difference in recount.differences()} == checks, sql


def test_a_wrong_cache_is_found(books):
    with sequenced(None) as turn:
        cover.totals(turn).stock["A", GREEN].open_sells += 1
    assert differences() == [f"cached cover (A, {GREEN}, open_sells): expected 5, found 6"]


def test_the_database_guards_both_ledgers(books):
    attempts = {
        CASH_LEG: "unbalanced",
        f"{ALLOWANCE_LEGS} VALUES (1, now(), '', 'A', '{EUA}', 1, '')": "unbalanced",
        f"{ALLOWANCE_LEGS} VALUES (1, now(), '', 'A', '{EUA}', -11, ''), (1, now(), '', 'B', '{EUA}', 11, '')": (
            "no_negative_allowances"
        ),
    }
    for table, cause in {
        "cashposting": "append-only",
        "allowanceposting": "append-only",
        "statement": "append-only",
        "charge": "append-only",
        "cashbalance": "follows its ledger",
        "allowancebalance": "follows its ledger",
    }.items():
        for sql in ("UPDATE {} SET id = id", "DELETE FROM {}", "TRUNCATE {}"):
            attempts[sql.format(f"clearing_{table}")] = cause
    for sql, cause in attempts.items():
        assert connection.get_autocommit()
        with pytest.raises(IntegrityError, match=cause), connection.cursor() as cursor:
            cursor.execute(sql)
    assert differences() == []
