"""Triggers with which the database itself protects the journal and the ledgers."""

import pgtrigger

# True only inside the transaction that empties a sandbox.
_RESETTING = "current_setting('kurs.resetting', true) = 'on' AND (SELECT sandbox FROM markets_venue)"


def append_only() -> pgtrigger.Trigger:
    return pgtrigger.Trigger(
        name="append_only",
        level=pgtrigger.Statement,
        when=pgtrigger.Before,
        operation=pgtrigger.Update | pgtrigger.Delete | pgtrigger.Truncate,
        func=f"""
            IF TG_OP = 'DELETE' AND {_RESETTING} THEN RETURN NULL; END IF;
            RAISE EXCEPTION '% is append-only', TG_TABLE_NAME USING ERRCODE = 'integrity_constraint_violation';
        """,
    )


def double_entry(*, amount: str, per: str, balances: str) -> list[pgtrigger.Trigger]:
    """Guard a ledger: in each INSERT, the column `amount` must sum to zero for each group of the columns `per`.

    `balances` is the SQL that then updates the balances. It reads the new rows from the table `legs`.
    """
    posted = pgtrigger.Trigger(
        name="balanced",
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        operation=pgtrigger.Insert,
        referencing=pgtrigger.Referencing(new="legs"),  # type: ignore[no-untyped-call]
        func=f"""
            IF EXISTS (SELECT FROM legs GROUP BY {per} HAVING sum({amount}) <> 0) THEN
                RAISE EXCEPTION 'unbalanced posting in %', TG_TABLE_NAME USING ERRCODE = 'check_violation';
            END IF;
            {balances}
            RETURN NULL;
        """,
    )
    return [append_only(), posted]


def written_by_ledger() -> pgtrigger.Trigger:
    """Guard a table of balances, which only its ledger's trigger may change."""
    return pgtrigger.Trigger(
        name="written_by_ledger",
        level=pgtrigger.Statement,
        when=pgtrigger.Before,
        operation=pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete | pgtrigger.Truncate,
        func=f"""
            IF pg_trigger_depth() > 1 OR (TG_OP = 'DELETE' AND {_RESETTING}) THEN RETURN NULL; END IF;
            RAISE EXCEPTION '% follows its ledger', TG_TABLE_NAME USING ERRCODE = 'integrity_constraint_violation';
        """,
    )


def permanent_kind() -> pgtrigger.Trigger:
    """Keeps a real exchange from ever becoming a sandbox."""
    return pgtrigger.Trigger(
        name="permanent_kind",
        level=pgtrigger.Statement,
        when=pgtrigger.Before,
        operation=pgtrigger.UpdateOf("sandbox") | pgtrigger.Delete | pgtrigger.Truncate,  # type: ignore[no-untyped-call]
        func="RAISE EXCEPTION 'a venue keeps its kind' USING ERRCODE = 'integrity_constraint_violation';",
    )
