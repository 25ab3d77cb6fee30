"""Holding an auction or a clearing run between its writes and its commit, so that a kill is sure to hit it."""

from dataclasses import dataclass

from tests.faults.cluster import Fault

_INSTALL = """
    CREATE OR REPLACE FUNCTION trap() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(TG_ARGV[0]::int); RETURN NULL; END';
    CREATE OR REPLACE TRIGGER trap AFTER INSERT ON trading_trade
    FOR EACH ROW WHEN (NEW.kind = 'auction') EXECUTE FUNCTION trap(1);
    CREATE OR REPLACE TRIGGER trap AFTER INSERT ON clearing_run
    FOR EACH ROW WHEN (NEW.settled > 0) EXECUTE FUNCTION trap(2);
"""
_CAUGHT = """
    SELECT application_name FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND objid = %s AND NOT granted
"""


def install(database):
    database.execute(_INSTALL)


@dataclass(frozen=True)
class Trap:
    name: str
    lock: int
    effects: str

    def set(self, database):
        """It holds until this connection closes."""
        database.execute("SELECT pg_advisory_lock(%s)", [self.lock])

    def caught(self, database):
        """The name of the part whose transaction waits in it."""
        return next((name for (name,) in database.execute(_CAUGHT, [self.lock])), None)

    def require_uncommitted(self, database, day):
        if database.execute(self.effects, [day]).rowcount:
            raise Fault(f"part of {self.name} of {day} was committed before its end")


AUCTION = Trap("an auction", 1, "SELECT FROM trading_trade WHERE kind = 'auction' AND day = %s")
CLEARING = Trap("a clearing run", 2, "SELECT FROM trading_trade WHERE status = 'settled' AND day = %s")
